import { RockpoolError } from "../../src/errors.ts";
import type { AgentSpec } from "../../src/protocol/frames.ts";

/** With the fields of both formats, so that either SDK can read it. */
function modelEntry(id: string): object {
  const created_at = new Date(0).toISOString();
  return {
    id,
    object: "model",
    created: 0,
    owned_by: "rockpool",
    type: "model",
    display_name: id,
    created_at,
  };
}

/** The answer to `/v1/models`, or with `id` to `/v1/models/{id}`. */
export function describeModels({ model, other_models }: AgentSpec, id: string): object {
  const ids = [...new Set([model, ...other_models])].filter(Boolean);
  if (id === "")
    return {
      object: "list",
      data: ids.map(modelEntry),
      has_more: false,
      first_id: ids[0] ?? null,
      last_id: ids.at(-1) ?? null,
    };
  const found = ids.find(
    (known) => id === known || id === encodeURIComponent(known) || id === known.replaceAll("/", "%2F"),
  );
  if (found) return modelEntry(found);
  throw new RockpoolError("model_not_found", "This agent has no such model. List its models at /v1/models.");
}
