import { forTerminal } from "../cli/output.ts";

export function log(message: string): void {
  process.stderr.write(`${new Date().toISOString()} ${forTerminal(message).trimEnd()}\n`);
}
