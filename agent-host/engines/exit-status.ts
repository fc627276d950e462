import { constants } from "node:os";

/** A container's first process reports a death by a signal as 128 plus its number. */
export function describeExit(code: number): string {
  const [signal] = Object.entries(constants.signals).find(([, number]) => number === code - 128) ?? [];
  return signal ? `was killed by ${signal}` : `exited with code ${code}`;
}
