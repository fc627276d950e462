import type { ReactNode } from "react";
import type { Host } from "../../src/api/hosts.ts";
import { Notice } from "../ui/notice.tsx";
import { NoIsolationNotice } from "./no-isolation.tsx";

export function EngineNotices({ host }: { host: Host }): ReactNode {
  if (host.engines.includes("process")) return <NoIsolationNotice />;
  // A host that has never connected may not have tried its engines yet.
  if (host.engines.length > 0 || host.last_seen_at === null) return null;
  return (
    <Notice tone="danger">
      No engine works on this host, so it can run no agent. Run <code>rockpool host doctor</code> on it to
      learn why.
    </Notice>
  );
}
