import { truncate } from "../../../src/text/characters.ts";
import { maskSecrets } from "../../../src/text/mask.ts";
import type { TurnContext } from "./tool.ts";

/** Within what an event takes, so that a person sees all that the model does. */
const OUTPUT_UNITS = 32_000;

/** Mask before cutting: a secret that a cut has divided is no longer found. */
export function masked(text: string, { setup }: Pick<TurnContext, "setup">): string {
  // With no isolation, the runner's own token is in its proxy's address.
  const tokens = [process.env.LLM_API_KEY, ...setup.mcp_servers.map(({ token }) => token)];
  return maskSecrets(text, [...Object.values(setup.secrets), ...tokens.flatMap((token) => token || [])]);
}

export function bounded(text: string): string {
  if (text.length <= OUTPUT_UNITS) return text;
  return `${truncate(text, OUTPUT_UNITS)}\n[The rest is left out. There were ${text.length} characters.]`;
}
