import type { BackendDefinition } from "../../src/api/backends.ts";
import type { HostFacts } from "../../src/api/hosts.ts";
import { RockpoolError } from "../../src/errors.ts";
import { VERSION } from "../../src/version.ts";
import type { Engine } from "./engine.ts";
import { processEngine } from "./process.ts";

/** The most isolating first. */
const ENGINES = { process: processEngine } satisfies Record<string, Engine>;

export type EngineName = keyof typeof ENGINES;
export const ENGINE_NAMES = Object.keys(ENGINES) as EngineName[];

export function chooseEngine(allowed: EngineName[], backend: BackendDefinition): Engine {
  const name = ENGINE_NAMES.find(
    (candidate) => allowed.includes(candidate) && ENGINES[candidate].canRun(backend),
  );
  if (name) return ENGINES[name];
  const message = backend.image
    ? `The backend "${backend.name}" is an image, and this host has no container engine. Give the backend a \`cmd\` and no \`image\`.`
    : 'This host allows no engine. To run agents on it with no isolation, set `engines = ["process"]` in its config.toml and restart it.';
  throw new RockpoolError("engine_unavailable", message);
}

export function hostFacts(engines: EngineName[]): HostFacts {
  return { platform: `${process.platform}/${process.arch}`, version: VERSION, engines };
}
