import { NeonDbError } from "@neondatabase/serverless";
import { DrizzleQueryError } from "drizzle-orm";

function postgresFailure(error: unknown): NeonDbError | undefined {
  const cause = error instanceof DrizzleQueryError ? error.cause : error;
  return cause instanceof NeonDbError ? cause : undefined;
}

export function isUniqueViolation(error: unknown): boolean {
  return postgresFailure(error)?.code === "23505";
}

/** The query never reached a working database: no SQL state, or a connection or shutdown class. */
export function isPostgresAway(error: unknown): boolean {
  const failure = postgresFailure(error);
  return failure !== undefined && (!failure.code || /^(08|53|57)/.test(failure.code));
}
