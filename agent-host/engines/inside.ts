import { basename, dirname } from "node:path/posix";
import type { BackendDefinition } from "../../src/backends/definition.ts";
import { gatewayPortFor } from "../relay/contract.ts";
import { PROGRAMS_INSIDE } from "../state/programs.ts";
import type { Place } from "./engine.ts";

/** The place of any isolated runner. A home that is mounted as a dot folder, such as ~/.openclaw, is below `HOME`. */
export function placeInside({ mount_target, internal_port }: BackendDefinition): Place {
  const isBelowHome = basename(mount_target).startsWith(".") && dirname(mount_target) !== "/";
  return {
    home: isBelowHome ? dirname(mount_target) : mount_target,
    port: internal_port,
    gateway: `http://127.0.0.1:${gatewayPortFor(internal_port)}`,
    node: "node",
    programs: PROGRAMS_INSIDE,
    isIsolated: true,
  };
}

/** The writable folders that are not the home. They are memory, so together they get half of the limit. */
export function scratchFolders(
  backend: BackendDefinition,
  memoryMb: number,
): { path: string; bytes: number }[] {
  const paths = [...new Set(["/tmp", ...backend.tmpfs])].filter((path) => path !== backend.mount_target);
  return paths.map((path) => ({ path, bytes: Math.floor(memoryMb / 2 / paths.length) * 2 ** 20 || 2 ** 20 }));
}
