import { isWithin } from "../../../src/hosts/grants.ts";
import { PROGRAMS_INSIDE } from "../../state/programs.ts";
import type { Launch } from "../engine.ts";
import { scratchFolders } from "../inside.ts";
import { NODE_INSIDE, nodeAliases, systemView, withParents } from "./view.ts";

/** The user that a root daemon's runners become. Any other daemon's are its own user, in a user namespace. */
export const NOBODY = 65_534;

const SHARED_MEMORY_BYTES = 64 * 2 ** 20;

export const isRoot = (): boolean => process.getuid?.() === 0;

/** The descriptors from which bubblewrap reads these files. */
export const ETC_FILES = { passwd: 3, group: 4, hosts: 5 } as const;

export function etcFiles(home: string): Record<keyof typeof ETC_FILES, string> {
  const [uid, gid] = isRoot() ? [NOBODY, NOBODY] : [process.getuid?.(), process.getgid?.()];
  return {
    passwd: `agent:x:${uid}:${gid}::${home}:/bin/sh\n`,
    group: `agent:x:${gid}:\n`,
    hosts: "127.0.0.1 localhost sandbox\n::1 localhost\n",
  };
}

/**
 * Root must mount before it drops its rights, or it could not reach the home. So a root daemon's relay starts with
 * the two capabilities that changing user takes, and loses them by doing that before anything else.
 */
export function isolationArguments(): string[] {
  const user = isRoot() ? ["--cap-add", "CAP_SETUID", "--cap-add", "CAP_SETGID"] : ["--unshare-user"];
  const namespaces = ["pid", "net", "ipc", "uts", "cgroup-try"].map((kind) => `--unshare-${kind}`);
  return [
    ...["--cap-drop", "ALL", ...user, ...namespaces],
    ...["--hostname", "sandbox", "--new-session", "--die-with-parent"],
    ...systemView(),
  ];
}

export function fileArguments({ backend, home, memoryMb, mounts }: Launch, programs: string): string[] {
  const scratch = [...scratchFolders(backend, memoryMb), { path: "/dev/shm", bytes: SHARED_MEMORY_BYTES }];
  const aliases = nodeAliases(backend).filter((path) => !mounts.some(({ target }) => isWithin(path, target)));
  return [
    ...scratch.flatMap(({ path, bytes }) => ["--perms", "1777", "--size", String(bytes), "--tmpfs", path]),
    ...Object.entries(ETC_FILES).flatMap(([name, fd]) => [
      "--perms",
      "0644",
      "--file",
      String(fd),
      `/etc/${name}`,
    ]),
    ...withParents("--bind", home.path, backend.mount_target),
    ...mounts.flatMap(({ source, target, read_only }) =>
      withParents(read_only ? "--ro-bind" : "--bind", source, target),
    ),
    ...aliases.flatMap((path) => withParents("--ro-bind", process.execPath, path)),
    ...withParents("--ro-bind", process.execPath, NODE_INSIDE),
    ...withParents("--ro-bind", programs, PROGRAMS_INSIDE),
    ...["--remount-ro", "/dev", "--remount-ro", "/", "--chdir", "/"],
  ];
}
