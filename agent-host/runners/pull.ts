import type { Progress } from "../../src/api/runners.ts";
import { type BackendDefinition, hasImage } from "../../src/backends/definition.ts";
import { RockpoolError } from "../../src/errors.ts";
import { fitOn, refusalError } from "../../src/hosts/fit.ts";
import { imageRefusals } from "../../src/hosts/grants.ts";
import type { Policy } from "../daemon/policy.ts";

/** Gets a backend's image before any agent needs it, under the same ceilings as a start. */
export function pullAhead(
  policy: Policy,
  backend: BackendDefinition,
  onProgress: (progress: Progress) => void,
): Promise<string> {
  const { ceilings, containerEngine } = policy;
  if (!hasImage(backend))
    throw new RockpoolError(
      "invalid_request",
      `"${backend.name}" has no image, so there is nothing to pull.`,
      { param: "backend" },
    );
  if (!containerEngine) {
    const { refusal } = fitOn(ceilings, [], {
      backend: { ...backend, image_optional: false },
      egress: "none",
      memory_mb: null,
    });
    throw new RockpoolError(
      "engine_unavailable",
      `The host has no container engine to pull with. ${refusal?.reason}`,
    );
  }
  const [refusal] = imageRefusals(ceilings, backend);
  if (refusal) throw refusalError({ refusal, code: "host_refused" });
  return containerEngine.ensureImage({
    backend,
    mayBuild: ceilings.builds !== "none",
    isFresh: true,
    onProgress,
  });
}
