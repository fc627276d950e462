import type { Backend } from "../../src/api/backends.ts";
import type { Host } from "../../src/api/hosts.ts";

/** The listing does not name a Dockerfile, but a backend with no command must have one, or an image. */
export function hasImage({ needs_container, image, cmd }: Backend): boolean {
  return needs_container || image !== null || cmd === null;
}

export function runsContainers({ engines }: Host): boolean {
  return engines.includes("docker") || engines.includes("podman");
}

/** For an agent that does not exist yet: whether some host has nothing better than `process` for it. */
export function mayRunUnisolated(backend: Backend, hosts: Host[]): boolean {
  const isolates = (host: Host): boolean =>
    host.engines.includes("sandbox") || (hasImage(backend) && runsContainers(host));
  return (
    !backend.needs_container && hosts.some((host) => host.engines.includes("process") && !isolates(host))
  );
}
