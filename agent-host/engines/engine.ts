import type { BackendDefinition } from "../../src/api/backends.ts";

/** Where a runner finds things, as seen from inside it. */
interface Place {
  home: string;
  port: number;
  path: string;
  node: string;
  builtinAgent: string;
}

export interface Launch {
  /** The agent's home on the host. */
  home: string;
  describe(place: Place): { command: string[]; env: Record<string, string> };
}

export interface Container {
  name: string;
  /** Where the daemon dials it. */
  url: string;
  /** Resolves, once its log is complete, with how it ended: "exited with code 1". */
  ended: Promise<string>;
  /** The last lines of its output. */
  log(): string;
  /** Asks it to end, then insists. Resolves when nothing of it is left. */
  stop(): Promise<void>;
}

export interface Engine {
  canRun(backend: BackendDefinition): boolean;
  launch(launch: Launch): Promise<Container>;
}
