import type { ReactNode } from "react";
import { Badge } from "../ui/badge.tsx";

export function DemoBadge(): ReactNode {
  return <Badge tone="warning">Scripted demo model</Badge>;
}
