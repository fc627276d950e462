import type { BackendDefinition } from "./definition.ts";

/** A tenant's definition, as it is stored. */
export function completeDefinition(definition: BackendDefinition): BackendDefinition {
  return definition;
}
