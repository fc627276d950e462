import type * as z from "zod";
import { RockpoolError } from "../errors.ts";
import { truncate } from "../text/characters.ts";

type Issue = z.core.$ZodIssue;

/** A failed union reports every branch. The one that got furthest into the value names the real fault. */
function mostSpecific(issue: Issue): Issue {
  if (issue.code !== "invalid_union") return issue;
  const deepest = issue.errors
    .flatMap((branch) => branch.slice(0, 1).map(mostSpecific))
    .sort((a, b) => b.path.length - a.path.length)[0];
  return deepest?.path.length ? { ...deepest, path: [...issue.path, ...deepest.path] } : issue;
}

function fieldName(path: PropertyKey[]): string {
  const joined = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)).join("");
  return truncate(joined.replace(/^\./, ""), 200);
}

function bound(words: string, limit: number | bigint, origin: string): string {
  const unit = { array: "item", string: "character" }[origin];
  return unit ? `must have ${words} ${limit} ${unit}${limit === 1 ? "" : "s"}` : `must be ${words} ${limit}`;
}

function wording(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === "too_big")
    return bound(issue.inclusive === false ? "under" : "at most", issue.maximum, issue.origin);
  if (issue.code === "too_small")
    return bound(issue.inclusive === false ? "over" : "at least", issue.minimum, issue.origin);
  if (issue.code === "invalid_value")
    return `must be ${issue.values.map((value) => JSON.stringify(value)).join(" or ")}`;
  if (issue.code === "unrecognized_keys") return "is not a known field";
  if (issue.code !== "invalid_type") return undefined;
  return issue.input === undefined
    ? "is required"
    : `must be of type ${issue.expected.replace(/^int$/, "integer")}`;
}

/** Parses a caller's input, or throws a 400 that names the first bad field. */
export function validate<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input, { error: wording });
  if (result.success) return result.data;
  const issue = mostSpecific(result.error.issues[0] as Issue);
  const path = issue.code === "unrecognized_keys" ? [...issue.path, ...issue.keys.slice(0, 1)] : issue.path;
  const param = fieldName(path);
  const joiner = /^[a-z]/.test(issue.message) ? " " : ": ";
  const message = `${param ? `\`${param}\`` : "The request body"}${joiner}${truncate(issue.message, 500)}.`;
  throw new RockpoolError("invalid_request", message, { param: param || null });
}
