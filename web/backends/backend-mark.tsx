import type { ReactNode } from "react";
import type { Backend } from "../../src/api/backends.ts";
import { Badge } from "../ui/badge.tsx";

export const UNTESTED = "Untested against the real runtime";

/** Whether Rockpool's own tests run the real runtime. They cannot speak for a tenant's own backend. */
export function BackendMark({ backend: { tested } }: { backend: Backend }): ReactNode {
  if (tested === null) return <Badge>Your own</Badge>;
  return tested ? <Badge tone="good">Tested</Badge> : <Badge tone="warning">{UNTESTED}</Badge>;
}
