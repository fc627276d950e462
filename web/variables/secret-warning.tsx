import type { ReactNode } from "react";
import { Notice } from "../ui/notice.tsx";

/** Shown wherever a variable is about to be granted to a runner. */
export function SecretWarning(): ReactNode {
  return (
    <Notice tone="warning" title="An agent can read a secret that enters its runner">
      So can any program that it runs, and a prompt injection could send it wherever the egress rule allows.
      Use a token with the least rights that will do.
    </Notice>
  );
}
