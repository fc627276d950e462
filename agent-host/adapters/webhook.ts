import { RockpoolError } from "../../src/errors.ts";
import type { AgentSpec } from "../../src/protocol/frames.ts";
import { completed } from "../../src/turns/outcomes.ts";
import { runnerHeaders } from "../runners/describe.ts";
import { type Adapter, postToRunner, quote, RunnerRefusal, readWhole, textField } from "./adapter.ts";
import { converse, sessionMarks } from "./conversation.ts";
import { requirePlainText, textWithin } from "./input.ts";
import { pairedToken } from "./pairing.ts";

/** A program that takes one message as JSON, and answers with the whole reply. */
export function webhookAdapter(spec: AgentSpec, folder: string): Adapter {
  const { backend } = spec;
  const { pairing, chat_path, message_field, reply_field = "response" } = backend;
  return async (run, instance) => {
    requirePlainText(run.input);
    return converse(spec, folder, run, async ({ history, session, emit }) => {
      const { fields, headers } = sessionMarks(backend, session);
      const body = { ...fields, [message_field]: textWithin(history, backend.max_message_bytes ?? Infinity) };
      const credentials = pairing && runnerHeaders(spec, await pairedToken(run, instance, pairing, folder));
      const response = await postToRunner(run, instance, chat_path, body, {
        ...headers,
        ...credentials,
      }).catch((error: unknown) => {
        // It has forgotten the pairing, and only a new start prints a new code.
        if (pairing && error instanceof RunnerRefusal && error.runnerStatus === 401) instance.isSpent = true;
        throw error;
      });
      const answer = await readWhole(response);
      const text = textField(answer, reply_field);
      if (text === undefined)
        throw new RockpoolError(
          "runner_failed",
          `The runner's answer had no \`${reply_field}\`. Check the backend's \`reply_field\`. It said: ${quote(instance, answer)}`,
        );
      if (text) emit({ type: "text", text });
      return completed("stop");
    });
  };
}
