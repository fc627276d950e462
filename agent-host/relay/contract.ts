// The daemon and the relay ship together, so what passes between them has no version.

/** The daemon opens a channel to a port's number, or to this. Each that the relay opens is for the gateway. */
export const EXEC_TARGET = "exec";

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
