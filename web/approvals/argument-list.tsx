import { Fragment, memo, type NamedExoticComponent, type ReactNode } from "react";
import { countCharacters } from "../../src/text/characters.ts";
import { classes } from "../ui/classes.ts";
import { counted } from "../ui/format.ts";
import { type Argument, readArguments } from "./read-arguments.ts";
import { hasUnseen, VisibleText } from "./visible-text.tsx";

const LOOKS = new Map<string, { label: string; box?: string }>([
  ["shell command", { label: "Command" }],
  ["shell timeout_seconds", { label: "Timeout, in seconds" }],
  ["file_write path", { label: "File" }],
  ["file_write content", { label: "Its whole new content", box: "border-accent/25 bg-accent-soft/60" }],
  ["file_edit path", { label: "File" }],
  ["file_edit old_text", { label: "Replace", box: "border-danger/20 bg-danger-soft" }],
  ["file_edit new_text", { label: "With", box: "border-accent/25 bg-accent-soft/60" }],
  ["file_edit replace_all", { label: "Everywhere it occurs" }],
]);

/** Right-to-left letters would move the signs around them, and in these the order decides what happens. */
const READ_IN_ORDER: Argument["name"][] = ["command", "path", "url", null];

/** Beyond either, a card may not fit on a phone, and its buttons show without its beginning. */
const SHORT = { lines: 12, characters: 400 };

const countLines = (text: string): number => text.replace(/\n$/, "").split("\n").length;

/** A line that only wraps looks like one that ends, and in a command the end of a line begins another. */
function MarkedLines({ text }: { text: string }): ReactNode {
  return text.split("\n").map((line, index) => (
    <Fragment key={index}>
      {index > 0 && <span className="before:pl-1 before:text-accent before:content-['↵']">{"\n"}</span>}
      <VisibleText text={line} />
    </Fragment>
  ));
}

function Entry({ tool, name, text }: Argument & { tool: string }): ReactNode {
  const look = LOOKS.get(`${tool} ${name}`);
  const lines = countLines(text);
  return (
    <div>
      <dt className="mb-1 flex justify-between gap-3 text-xs font-medium text-muted wrap-anywhere">
        {look?.label ??
          (name === null ? (
            "Arguments, as JSON"
          ) : (
            <code>
              <VisibleText text={name} />
            </code>
          ))}
        {lines > 1 && <span className="shrink-0 font-normal">{counted(lines, "line")}</span>}
      </dt>
      <dd className={classes("overflow-hidden rounded-md border px-2.5 py-1.5", look?.box ?? "bg-sunken")}>
        {text === "" ? (
          <p className="text-[0.8125rem]/5 text-muted italic">Empty</p>
        ) : (
          <pre
            dir="ltr"
            className={classes(
              "text-[0.8125rem]/5 whitespace-break-spaces wrap-anywhere",
              READ_IN_ORDER.includes(name) && "[unicode-bidi:bidi-override]",
            )}
          >
            {name === "command" ? <MarkedLines text={text} /> : <VisibleText text={text} />}
          </pre>
        )}
      </dd>
    </div>
  );
}

/** Every argument of a call, whole. No box scrolls, because its unseen end could hold anything. */
export const ArgumentList: NamedExoticComponent<{ tool: string; json: string }> = memo(function ArgumentList({
  tool,
  json,
}): ReactNode {
  const entries = readArguments(json);
  if (entries.length === 0) return <p className="text-[0.8125rem] text-muted">No arguments.</p>;
  const all = entries.map(({ text }) => text).join("\n");
  return (
    <div className="space-y-2.5">
      <dl className="space-y-2.5">
        {entries.map((entry) => (
          <Entry key={entry.name} tool={tool} {...entry} />
        ))}
      </dl>
      {(countLines(all) > SHORT.lines || all.length > SHORT.characters) && (
        <p className="text-xs/5 text-muted">
          The arguments above come to {counted(countLines(all), "line")} and{" "}
          {counted(countCharacters(all), "character")}.
        </p>
      )}
      {entries.some(({ name, text }) => hasUnseen(`${name}${text}`)) && (
        <p className="text-xs/5 text-warning">
          Each marked code is a character that is invisible or changes the direction of text.
        </p>
      )}
    </div>
  );
});
