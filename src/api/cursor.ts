import { RockpoolError } from "../errors.ts";

export function readCursor(cursor: string, pattern: RegExp): string[] {
  const fields = pattern.exec(cursor)?.slice(1);
  if (fields) return fields;
  throw new RockpoolError("invalid_request", "`cursor` must be the `next_cursor` of an earlier page.", {
    param: "cursor",
  });
}
