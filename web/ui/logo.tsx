import type { ReactNode } from "react";

export function LogoMark({ className }: { className: string }): ReactNode {
  return <img src="/favicon.svg" alt="" width={32} height={32} className={className} />;
}

export function Logo(): ReactNode {
  return (
    <span className="flex items-center gap-2 text-[1.0625rem] font-semibold tracking-tight">
      <LogoMark className="size-6.5" />
      Rockpool
    </span>
  );
}
