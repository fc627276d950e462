import { type ErrorCode, type ErrorOptions, RockpoolError } from "./errors.ts";

/** A refusal crosses RPC as a value: an exception would lose its class, and spoil the stub. */
export type Result<T> =
  { ok: true; value: T } | { ok: false; code: ErrorCode; message: string; options: ErrorOptions };

export async function capture<T>(work: () => T | Promise<T>): Promise<Result<T>> {
  try {
    return { ok: true, value: await work() };
  } catch (error) {
    if (!(error instanceof RockpoolError)) throw error;
    const { code, message, param, retryAfterSeconds } = error;
    return { ok: false, code, message, options: { param, retryAfterSeconds } };
  }
}

export function unwrap<T>(result: Result<T>): T {
  if (result.ok) return result.value;
  throw new RockpoolError(result.code, result.message, result.options);
}
