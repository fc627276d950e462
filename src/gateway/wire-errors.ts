import type { RockpoolError } from "../errors.ts";
import type { Format } from "../providers/names.ts";
import { serverEvent } from "../text/sse.ts";

/** Our own error shape, which Anthropic's clients read too once it has a `type`. */
export function errorBodyFor(format: Format, error: RockpoolError): object {
  return { ...(format === "anthropic" && { type: "error" }), error: error.detail };
}

export function errorEventFor(format: Format, error: RockpoolError): string {
  return `${format === "anthropic" ? "event: error\n" : ""}${serverEvent(errorBodyFor(format, error))}`;
}
