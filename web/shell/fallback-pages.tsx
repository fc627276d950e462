import { type ErrorComponentProps, Link } from "@tanstack/react-router";
import type { ReactNode } from "react";
import { messageOf } from "../../src/errors.ts";
import { Button, buttonClasses } from "../ui/button.tsx";
import { LogoMark } from "../ui/logo.tsx";
import { DocumentTitle } from "../ui/page.tsx";

function Fallback({
  title,
  text,
  children,
}: {
  title: string;
  text: string;
  children: ReactNode;
}): ReactNode {
  return (
    <div className="flex min-h-[80dvh] flex-col items-center justify-center px-6 text-center">
      <DocumentTitle>{title}</DocumentTitle>
      <LogoMark className="size-12" />
      <h1 className="mt-5 text-2xl font-semibold tracking-tight">{title}</h1>
      <p className="mt-2 mb-6 max-w-md text-muted wrap-anywhere">{text}</p>
      {children}
    </div>
  );
}

export function NotFoundPage(): ReactNode {
  return (
    <main>
      <Fallback title="Page not found" text="Nothing lives at this address. Check the link for a typo.">
        <Link to="/chat" className={buttonClasses("primary")}>
          Open Rockpool
        </Link>
      </Fallback>
    </main>
  );
}

export function ErrorPage({ error }: ErrorComponentProps): ReactNode {
  return (
    <Fallback title="This page could not load" text={messageOf(error)}>
      <Button variant="primary" onClick={() => location.reload()}>
        Reload
      </Button>
    </Fallback>
  );
}

export function LoadingPage(): ReactNode {
  return (
    <div role="status" aria-label="Loading" className="grid min-h-[80dvh] place-items-center">
      <LogoMark className="size-10 motion-safe:animate-pulse" />
    </div>
  );
}
