import { DrizzleQueryError } from "drizzle-orm";

/** One JSON line. A failed query's own message lists its parameters, which may be prompts, so only its cause is kept. */
export function logFailure(event: string, failure: unknown): void {
  const error = failure instanceof DrizzleQueryError ? failure.cause : failure;
  const detail =
    error instanceof Error ? { message: error.message, stack: error.stack } : { message: String(error) };
  console.error(JSON.stringify({ level: "error", event, ...detail }));
}
