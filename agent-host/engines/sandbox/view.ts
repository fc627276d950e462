import { existsSync, lstatSync, readlinkSync, realpathSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { BackendDefinition } from "../../../src/backends/definition.ts";
import type { Ceilings, Refusal } from "../../../src/hosts/ceilings.ts";
import { isWithin, lineAdding, readMountEntry } from "../../../src/hosts/grants.ts";

/** Installed programs, and the few files of /etc that they need. None holds a secret. */
const SYSTEM_PATHS = [
  ..."usr bin sbin lib lib32 lib64 libx32".split(" ").map((name) => `/${name}`),
  ..."alternatives ld.so.cache localtime ssl/certs ssl/cert.pem ssl/openssl.cnf pki/tls/certs pki/ca-trust ca-certificates fonts"
    .split(" ")
    .map((name) => `/etc/${name}`),
];

const RESERVED = /^\/(usr|s?bin|lib(x?32|64)?|etc|proc|dev|sys|rockpool(-bin)?)(\/|$)/;

/** bubblewrap would make a missing parent with a mode that only its own user can enter. */
export function withParents(kind: string, source: string, target: string): string[] {
  const parents = target.split("/").map((_, depth, parts) => parts.slice(0, depth).join("/"));
  return [...parents.filter(Boolean).flatMap((parent) => ["--dir", parent]), kind, source, target];
}

/** bubblewrap's arguments for what every sandbox sees of the host, read-only. */
export function systemView(): string[] {
  const system = SYSTEM_PATHS.filter((path) => existsSync(path)).flatMap((path) =>
    dirname(path) === "/" && lstatSync(path).isSymbolicLink()
      ? ["--symlink", readlinkSync(path), path]
      : withParents("--ro-bind", path, path),
  );
  return [...system, "--proc", "/proc", "--dev", "/dev"];
}

/** Where the daemon's Node is mounted. Its own path may lead through a folder that a sandbox must not see. */
export const NODE_INSIDE = "/rockpool-bin/node";

/** The files and folders of the host that a command names, and that a sandbox does not show by itself. */
function hostPathsIn({ entrypoint = [], cmd = [], mounts, mount_target }: BackendDefinition): string[] {
  const shown = [...SYSTEM_PATHS, "/proc", "/dev", mount_target, ...mounts.map(({ target }) => target)];
  return [...entrypoint, ...cmd]
    .filter((word) => word.startsWith("/") && existsSync(word))
    .map((word) => resolve(word))
    .filter((path) => dirname(path) !== "/" && !shown.some((folder) => isWithin(path, folder)));
}

function isNode(path: string): boolean {
  return realpathSync(path) === realpathSync(process.execPath);
}

function allowedFolderOf(path: string, ceilings: Ceilings): string | undefined {
  return ceilings.mounts
    .map((entry) => readMountEntry(entry).folder)
    .find((folder) => isWithin(path, folder));
}

/** Shows a command the allowed folder that it lives in. */
export function impliedMounts(backend: BackendDefinition, ceilings: Ceilings): BackendDefinition["mounts"] {
  const folders = hostPathsIn(backend).flatMap((path) => allowedFolderOf(path, ceilings) || []);
  return [...new Set(folders)].map((folder) => ({ source: folder, target: folder, read_only: true }));
}

/** A command may also name the daemon's Node by its path on the host. */
export function nodeAliases(backend: BackendDefinition): string[] {
  return [...new Set(hostPathsIn(backend).filter(isNode))];
}

/**
 * The relay may start as root, so nothing may cover what it loads. And bubblewrap follows links on the way to a
 * mount point, so none may be inside another mount, where an agent could plant one.
 */
function misplacedMount(backend: BackendDefinition, ceilings: Ceilings): string | undefined {
  const mounts = [...backend.mounts, ...impliedMounts(backend, ceilings)];
  const bound = [backend.mount_target, ...mounts.map(({ target }) => target)];
  return (
    [...bound, ...backend.tmpfs].find((path) => RESERVED.test(path)) ??
    bound.find((path, index) => bound.some((outer, other) => other !== index && isWithin(path, outer)))
  );
}

export function objection(backend: BackendDefinition, ceilings: Ceilings): Refusal | undefined {
  const misplaced = misplacedMount(backend, ceilings);
  if (misplaced)
    return {
      reason: `A sandbox cannot mount ${misplaced}, which is in a system folder or in another mount.`,
      line: null,
    };
  const hidden = hostPathsIn(backend).find((path) => !isNode(path) && !allowedFolderOf(path, ceilings));
  if (!hidden) return undefined;
  return {
    reason: `Its command names ${hidden}, which a sandbox cannot see.`,
    line: lineAdding(ceilings, "mounts", lstatSync(hidden).isDirectory() ? hidden : dirname(hidden)),
  };
}
