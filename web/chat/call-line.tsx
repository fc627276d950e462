import {
  AppWindow,
  BookMarked,
  Bot,
  CalendarClock,
  Clock,
  FilePen,
  FileText,
  Globe,
  type LucideIcon,
  MessageCircleQuestionMark,
  Plug,
  Search,
  SquareTerminal,
  Wrench,
} from "lucide-react";
import type { ReactNode } from "react";
import { truncate } from "../../src/text/characters.ts";
import { readArguments } from "../approvals/read-arguments.ts";
import { VisibleText } from "../approvals/visible-text.tsx";

/** By name and not by the registry, because other runtimes bring tools of their own. The first match counts. */
const ICONS: [RegExp, LucideIcon][] = [
  [/^(shell|bash|exec|terminal)$/i, SquareTerminal],
  [/^memory_/, BookMarked],
  [/_search$/, Search],
  [/^file_(write|edit)$/, FilePen],
  [/^file_/, FileText],
  [/^(http|web)_/, Globe],
  [/^browser/, AppWindow],
  [/ask_user$/, MessageCircleQuestionMark],
  [/_agents?$/, Bot],
  [/_schedules?$/, CalendarClock],
  [/^time$/, Clock],
  [/__/, Plug],
];

/** The arguments that say what a call does, in the order in which they read best. */
const TELLING = [
  ...["action", "method", "command", "pattern", "glob", "path", "file_path", "url", "target", "key", "query"],
  ...["question", "name", "agent", "message", "cron", "id", "timezone"],
];
const LINE_CHARACTERS = 200;

function gist(json: string): string {
  const all = readArguments(json);
  const telling = TELLING.flatMap((wanted) => all.filter(({ name }) => name === wanted));
  const words =
    telling.length > 0
      ? telling.map(({ name, text }) => (name === "message" ? `“${text}”` : text))
      : all.map(({ name, text }) => (name === null ? text : `${name}: ${text}`));
  return truncate(words.join(" "), LINE_CHARACTERS).replaceAll("\n", " ↵ ");
}

/** A tool call in one line: its tool, and its command, path, URL or agent. */
export function CallLine({ name, json }: { name: string; json: string }): ReactNode {
  const Icon = ICONS.find(([pattern]) => pattern.test(name))?.[1] ?? Wrench;
  return (
    <span className="flex min-w-0 flex-1 items-center gap-2.5">
      <Icon className="size-4 shrink-0 text-muted" />
      <code className="truncate text-xs/5">
        <span className="mr-1 text-[0.8125rem] font-medium">
          <VisibleText text={name} />
        </span>{" "}
        <span className="text-muted">
          <VisibleText text={gist(json)} />
        </span>
      </code>
    </span>
  );
}
