// The daemon and the relay ship together, so what passes between them has no version.

/** The daemon is the HTTP/2 client. Each request that it makes is one connection, or one command. */
export const RELAY_PATHS = {
  /** Connects to the port in the `port` header. */
  dial: "/dial",
  /** Is answered when the runner connects to its gateway. */
  accept: "/accept",
  exec: "/exec",
} as const;

/** A reader that stalls holds back its own connection, and no other. */
export const STREAM_WINDOW_BYTES = 256 * 1024;
export const SESSION_WINDOW_BYTES = 4 * 1024 * 1024;
export const MAX_GATEWAY_CONNECTIONS = 256;

/** Given as JSON in this variable, so that a runner's own variables cannot steer the relay. */
export const RELAY_VARIABLE = "ROCKPOOL_RELAY";

export interface RelaySettings {
  gatewayPort: number;
  /** In a sandbox the relay starts the runner. In a container engine that has a container of its own. */
  runner?: { command: string[]; env: Record<string, string>; cwd: string; becomes?: number };
}

export function gatewayPortFor(runnerPort: number): number {
  return runnerPort === 7117 ? 7118 : 7117;
}
