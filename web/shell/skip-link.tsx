import type { MouseEvent, ReactNode } from "react";

function skip(event: MouseEvent): void {
  // Following the fragment would count as a navigation.
  event.preventDefault();
  document.querySelector("main")?.focus();
}

export function SkipLink(): ReactNode {
  return (
    // biome-ignore lint/a11y/useValidAnchor: it does lead to a place on the page.
    <a
      href="#content"
      onClick={skip}
      className="fixed top-2 left-2 z-50 rounded-lg bg-accent px-4 py-2 font-medium text-on-accent not-focus:-translate-y-16"
    >
      Skip to content
    </a>
  );
}

/** Where the skip link leads. */
export function Main({ className = "", children }: { className?: string; children: ReactNode }): ReactNode {
  return (
    <main id="content" tabIndex={-1} className={`outline-none ${className}`}>
      {children}
    </main>
  );
}
