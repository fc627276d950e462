import { join } from "node:path";
import type { BackendDefinition } from "../../src/backends/definition.ts";
import type { AgentSpec } from "../../src/protocol/frames.ts";
import type { Outcome, RunEvent } from "../../src/turns/events.ts";
import { type History, withSession } from "../sessions/session.ts";
import type { TurnRun } from "../turns/turn-run.ts";
import { runtimeSession } from "./runtime-session.ts";

interface Conversation {
  /** It has a past only if the host keeps this backend's history. */
  history: History;
  /** What the runtime is told that the session is called. */
  session: string;
  emit(event: RunEvent): void;
}

/** Runs a turn in its session, whoever keeps the history. */
export function converse(
  { backend, instructions, context_tokens }: AgentSpec,
  agentFolder: string,
  run: TurnRun,
  work: (conversation: Conversation) => Promise<Outcome>,
): Promise<Outcome> {
  const { start, input } = run;
  const folder = join(agentFolder, "sessions");
  const kept = backend.history === "host" ? start.session : null;
  const request = { session: kept, exchange: start.exchange, instructions, context_tokens, input };
  return withSession(folder, request, (history) =>
    work({
      history,
      session: kept ?? runtimeSession(folder, start.session, input),
      emit(event) {
        history.record(event);
        run.emit(event);
      },
    }),
  );
}

/** Where a request names its session. `usualField` serves a backend that does not say. */
export function sessionMarks(
  { session_field, session_header }: BackendDefinition,
  session: string,
  usualField?: string,
): Record<"fields" | "headers", Record<string, string>> {
  const field = session_field ?? (session_header ? undefined : usualField);
  return {
    fields: field ? { [field]: session } : {},
    headers: session_header ? { [session_header]: session } : {},
  };
}
