import type { EngineName } from "../../src/hosts/fit.ts";
import { containerEngine } from "./containers/container-engine.ts";
import type { Engine, EngineOptions } from "./engine.ts";
import { processEngine } from "./process.ts";
import { sandboxEngine } from "./sandbox/sandbox.ts";

export function createEngines(options: EngineOptions): Record<EngineName, Engine> {
  return {
    docker: containerEngine("docker", options),
    podman: containerEngine("podman", options),
    sandbox: sandboxEngine(options),
    process: processEngine(options),
  };
}
