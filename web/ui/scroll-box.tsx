import type { ComponentProps, ReactNode } from "react";
import { classes } from "./classes.ts";

export function ScrollBox({ className, ...rest }: ComponentProps<"div">): ReactNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard can only scroll what it can focus.
    <div tabIndex={0} className={classes("relative overflow-auto -outline-offset-2!", className)} {...rest} />
  );
}
