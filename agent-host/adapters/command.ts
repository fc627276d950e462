import { MESSAGE } from "../../src/backends/template.ts";
import { RockpoolError } from "../../src/errors.ts";
import { contentText } from "../../src/openai/chat.ts";
import type { AgentSpec } from "../../src/protocol/frames.ts";
import { completed } from "../../src/turns/outcomes.ts";
import type { CommandResult } from "../engines/command.ts";
import type { Instance } from "../runners/instance.ts";
import { type Adapter, fillFor, quote, textField } from "./adapter.ts";
import { converse } from "./conversation.ts";
import { badInput, requirePlainText, textWithin } from "./input.ts";

/** Linux takes 128 KiB in one argument, and the message may share its own with a flag. */
const ARGUMENT_BYTES = 128_000;
const KILLED = 137;

function commandFor(instance: Instance, message: string, session: string): string[] {
  return instance.spec.backend.message_cmd.map((template) => {
    // After a space it cannot be taken for a flag, or for the name of a file of arguments.
    const isRisky = template.startsWith(MESSAGE) && /^[-@]/.test(message);
    return fillFor(instance, template, { MESSAGE: isRisky ? ` ${message}` : message, SESSION: session });
  });
}

/** An engine cannot end one command, so a runner that is left with one is replaced. */
function execUnlessCancelled(
  instance: Instance,
  command: string[],
  cancel: AbortSignal,
): Promise<CommandResult> {
  cancel.throwIfAborted();
  return new Promise((resolve, reject) => {
    const abandon = (): void => {
      instance.isSpent = true;
      reject(cancel.reason);
    };
    cancel.addEventListener("abort", abandon);
    instance.container
      .exec(command)
      .finally(() => cancel.removeEventListener("abort", abandon))
      .then(resolve, reject);
  });
}

/** The JSON is all of the output, or its last line after a log. */
function fieldOf(output: string, field: string): string | undefined {
  const trimmed = output.trimEnd();
  return textField(trimmed, field) ?? textField(trimmed.slice(trimmed.lastIndexOf("\n") + 1), field);
}

function afterMarker(output: string, marker: string): string | undefined {
  const at = `\n${output}`.indexOf(`\n${marker}`);
  return at < 0 ? undefined : output.slice(at + marker.length);
}

function replyOf(instance: Instance, { code, stdout, stderr, isCut }: CommandResult): string {
  const { message_cmd, reply_after, reply_field } = instance.spec.backend;
  if (code === null || code === KILLED) throw new Error("its command was killed, perhaps for want of memory");
  if (isCut)
    throw new RockpoolError("reply_too_large", "The command wrote too much. Ask for less, or for a file.");
  const output = reply_after ? afterMarker(stdout, reply_after) : stdout;
  // Some exit with 0 after printing only a complaint about their configuration.
  const reply = reply_field ? fieldOf(output ?? "", reply_field) : output?.trimEnd() || undefined;
  if (code === 0 && reply !== undefined) return reply;

  const said = quote(instance, fieldOf(stdout, "error") ?? (stderr.trim() || stdout), "end");
  const how = code === 0 ? "printed no reply" : `exited with code ${code}`;
  throw new RockpoolError(
    "runner_failed",
    `The runner's \`${message_cmd[0]}\` ${how}${said ? `: ${said}` : "."}`,
  );
}

/** A program that is run once for each message, with no shell, inside a runner that only waits. */
export function commandAdapter(spec: AgentSpec, folder: string): Adapter {
  const maxBytes = Math.min(spec.backend.max_message_bytes ?? Infinity, ARGUMENT_BYTES);
  return async (run, instance) => {
    requirePlainText(run.input);
    if (run.input.messages.some(({ content }) => contentText(content).includes("\0")))
      throw badInput("messages", "This agent's backend cannot be sent the character NUL. Remove it.");
    return converse(spec, folder, run, async ({ history, session, emit }) => {
      // One in an earlier reply must not block the session.
      const message = textWithin(history, maxBytes).replaceAll("\0", "\ufffd");
      const command = commandFor(instance, message, session);
      const text = replyOf(instance, await execUnlessCancelled(instance, command, run.signal));
      if (text) emit({ type: "text", text });
      return completed("stop");
    });
  };
}
