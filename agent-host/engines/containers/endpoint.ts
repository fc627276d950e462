import { existsSync } from "node:fs";
import { join } from "node:path";

export type Endpoint = { socketPath: string } | { host: string; port: number };
export type Flavour = "docker" | "podman";

/** Homes are bind mounts, so the engine must be on this machine, and nothing here needs SSH or TLS. */
function readEndpoint(variable: string, value: string): Endpoint {
  if (value.startsWith("unix://")) return { socketPath: value.slice("unix://".length) };
  const [, host, port] = /^(?:tcp:\/\/)?([\w.-]+):(\d+)\/?$/.exec(value) ?? [];
  if (host && !process.env.DOCKER_TLS_VERIFY) return { host, port: Number(port) };
  throw new Error(`${variable} must be a unix:// socket, or plain tcp:// to an engine on this machine.`);
}

function usualSockets(flavour: Flavour): string[] {
  const runtime = process.env.XDG_RUNTIME_DIR || `/run/user/${process.getuid?.()}`;
  const desktops = [".docker/run", ".colima/default", ".orbstack/run"].map((folder) =>
    join(process.env.HOME ?? "/", folder, "docker.sock"),
  );
  const docker = ["/var/run/docker.sock", join(runtime, "docker.sock"), ...desktops];
  // Podman's machine on macOS takes Docker's place.
  return flavour === "docker"
    ? docker
    : [join(runtime, "podman/podman.sock"), "/run/podman/podman.sock", ...docker];
}

/** Where to look, in order. A variable that is set is the only place. `DOCKER_HOST` may name either engine. */
export function endpointsFor(flavour: Flavour): Endpoint[] {
  for (const variable of flavour === "docker" ? ["DOCKER_HOST"] : ["CONTAINER_HOST", "DOCKER_HOST"]) {
    const value = process.env[variable]?.trim();
    if (value) return [readEndpoint(variable, value)];
  }
  return usualSockets(flavour)
    .filter((socketPath) => existsSync(socketPath))
    .map((socketPath) => ({ socketPath }));
}

export function displayEndpoint(endpoint: Endpoint): string {
  return "socketPath" in endpoint ? endpoint.socketPath : `${endpoint.host}:${endpoint.port}`;
}
