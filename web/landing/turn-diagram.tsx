import { Cloud, type LucideIcon, MessagesSquare, Server } from "lucide-react";
import { Fragment, type ReactNode } from "react";

interface Station {
  icon: LucideIcon;
  title: string;
  text: string;
  /** Names the line that leads on to the next one. */
  link?: string;
}

const STATIONS: Station[] = [
  {
    icon: MessagesSquare,
    title: "You",
    text: "The browser, the command line, or any OpenAI client",
    link: "HTTPS",
  },
  {
    icon: Cloud,
    title: "Rockpool",
    text: "Stores each turn, and adds your key to model calls",
    link: "One WebSocket, dialled out by the host",
  },
  { icon: Server, title: "Your host", text: "Wakes the agent in its container, and keeps its home" },
];

export function TurnDiagram(): ReactNode {
  return (
    <figure aria-label="The way of a turn" className="w-full max-w-sm">
      {STATIONS.map(({ icon: Icon, title, text, link }) => (
        <Fragment key={title}>
          <div className="flex items-center gap-4 rounded-2xl border border-accent/20 bg-deep/85 p-4 shadow-float">
            <span className="grid size-11 shrink-0 place-items-center rounded-xl bg-accent/15 text-accent">
              <Icon className="size-5" />
            </span>
            <div>
              <p className="text-[0.9375rem] font-semibold">{title}</p>
              <p className="text-muted">{text}</p>
            </div>
          </div>
          {link && (
            <p className="ml-9.5 border-l border-dashed border-accent/70 py-4 pl-4 font-mono text-xs text-accent">
              {link}
            </p>
          )}
        </Fragment>
      ))}
    </figure>
  );
}
