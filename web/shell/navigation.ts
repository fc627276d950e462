import type { LinkProps } from "@tanstack/react-router";
import {
  Bot,
  Box,
  Braces,
  ChartColumn,
  KeyRound,
  type LucideIcon,
  MessagesSquare,
  ScrollText,
  Server,
  Sparkles,
} from "lucide-react";

interface NavigationGroup {
  title: string;
  pages: { to: LinkProps["to"]; label: string; icon: LucideIcon }[];
}

/** Every page in the sidebar. A new page is a route in `router.ts` and a line here. */
export const NAVIGATION: NavigationGroup[] = [
  {
    title: "Work",
    pages: [
      { to: "/chat", label: "Chat", icon: MessagesSquare },
      { to: "/agents", label: "Agents", icon: Bot },
      { to: "/hosts", label: "Hosts", icon: Server },
    ],
  },
  {
    title: "Spending",
    pages: [
      { to: "/usage", label: "Usage", icon: ChartColumn },
      { to: "/audit", label: "Audit", icon: ScrollText },
    ],
  },
  {
    title: "Settings",
    pages: [
      { to: "/models", label: "Models", icon: Sparkles },
      { to: "/backends", label: "Backends", icon: Box },
      { to: "/variables", label: "Variables", icon: Braces },
      { to: "/keys", label: "API keys", icon: KeyRound },
    ],
  },
];
