import { MODEL_VARIABLES } from "../variables/model-variables.ts";
import { BackendDefinition, BUILTIN_BACKEND } from "./definition.ts";

export interface ShippedBackend {
  definition: BackendDefinition;
  /** The test suite runs the real runtime, and not a stand-in. */
  tested: boolean;
}

export const CATALOGUE: ShippedBackend[] = [
  {
    tested: true,
    definition: BackendDefinition.parse({
      name: BUILTIN_BACKEND,
      display_name: "Built-in agent",
      shipped_dockerfile: "builtin",
      program: "builtin-agent",
      image_optional: true,
      memory_mb: 512,
      workspace: "workspace",
      ready_path: "/healthz",
      user_overridable_env: MODEL_VARIABLES,
      adapter: "events",
      history: "backend",
    }),
  },
];
