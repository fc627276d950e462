import type { AgentSpec } from "../../src/protocol/frames.ts";
import { readLines } from "../../src/text/lines.ts";
import { BuiltinLine, type BuiltinRequest, TURN_PATH } from "../builtin/contract.ts";
import { type Adapter, postToRunner } from "./adapter.ts";
import { requireAccepted } from "./input.ts";

/** The programs that the daemon carries speak in turn events, so their tool calls and results are not lost in translation. */
export function builtinAdapter({ instructions, context_tokens, backend }: AgentSpec): Adapter {
  return async (run, instance) => {
    requireAccepted(run.input, backend.accepts);
    const { turn, session, exchange } = run.start;
    const body: BuiltinRequest = {
      turn,
      session,
      exchange,
      instructions,
      context_tokens,
      input: run.input,
      setup: run.setup,
      is_isolated: instance.container.place.isIsolated,
    };
    let last: BuiltinLine | undefined;
    for await (const lines of readLines(await postToRunner(run, instance, TURN_PATH, body))) {
      for (const line of lines) {
        last = BuiltinLine.parse(JSON.parse(line));
        // Only the control plane says how an approval stands, and which files it holds.
        if (last.type !== "end" && last.type !== "approval" && last.type !== "file") run.emit(last);
      }
    }
    if (last?.type !== "end") throw new Error("it sent no outcome");
    return last.outcome;
  };
}
