import type * as z from "zod";
import { MODEL_VARIABLES } from "../../variables/model-variables.ts";
import { BackendDefinition } from "../definition.ts";

export interface ShippedBackend {
  definition: BackendDefinition;
  /** The test suite runs the real runtime through the gateway, and not a stand-in. */
  tested: boolean;
}

type Fields = Omit<z.input<z.ZodObject<typeof BackendDefinition.shape>>, "templated_files">;

/** Each needs a model. Its files hold the runner's token, so all are written at every start. */
export function ship({ tested, ...fields }: Fields & { tested: boolean }): ShippedBackend {
  return {
    tested,
    definition: BackendDefinition.parse({
      user_overridable_env: MODEL_VARIABLES,
      templated_files: Object.keys(fields.seed_files ?? {}),
      ...fields,
    }),
  };
}

/** For a runtime that is run once per message. Nothing of it runs in between, so it has no heartbeat. */
export const ONE_COMMAND_PER_MESSAGE = {
  adapter: "command",
  listens: false,
  entrypoint: ["sleep"],
  // The most that every `sleep` takes: 68 years.
  cmd: ["2147483647"],
  accepts: [],
} satisfies Partial<Fields>;
