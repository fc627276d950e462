import { createHash } from "node:crypto";
import { join } from "node:path";
import * as z from "zod";
import type { Pairing } from "../../src/backends/talk.ts";
import { RockpoolError } from "../../src/errors.ts";
import { delay } from "../../src/time.ts";
import type { Instance } from "../runners/instance.ts";
import { writePrivateFile } from "../state/files.ts";
import type { TurnRun } from "../turns/turn-run.ts";
import { postToRunner, readWhole, textField } from "./adapter.ts";
import { readNote } from "./notes.ts";

const PAIRING_MS = 10_000;
const LOOK_AGAIN_MS = 50;

const HeaderValue = z.string().regex(/^[\x21-\x7e]{1,4096}$/);
const Paired = z.object({ version: z.literal(1), runner: z.string(), token: HeaderValue });

const tokens = new WeakMap<Instance, Promise<string>>();

function unpaired(instance: Instance, how: string): RockpoolError {
  return new RockpoolError(
    "runner_failed",
    `The runner ${how}. Check the backend's \`pairing\`.${instance.logTail()}`,
  );
}

/** A runner can pass its probe before its output has arrived. */
async function awaitCode(instance: Instance, marker: string, signal: AbortSignal): Promise<string> {
  while (!signal.aborted) {
    const line = instance.output().findLast((each) => each.includes(marker));
    const code = line?.slice(line.indexOf(marker) + marker.length).match(/[\w-]+/)?.[0];
    if (code) return code;
    await delay(LOOK_AGAIN_MS, signal);
  }
  throw unpaired(instance, `printed no code after "${marker}"`);
}

/** The token is kept on disk, because a code works once and the next daemon may adopt this runner. */
async function pair(run: TurnRun, instance: Instance, pairing: Pairing, folder: string): Promise<string> {
  const path = join(folder, "runner-pairing.json");
  const runner = createHash("sha256").update(instance.token).digest("hex");
  const kept = readNote(path, Paired);
  if (kept?.runner === runner) return kept.token;

  // Other turns wait on this too, so cancelling the first must not end it.
  const signal = AbortSignal.timeout(PAIRING_MS);
  const headers = { [pairing.code_header]: await awaitCode(instance, pairing.code_after, signal) };
  const response = await postToRunner({ start: run.start, signal }, instance, pairing.path, {}, headers);
  const { data: token } = HeaderValue.safeParse(textField(await readWhole(response), pairing.token_field));
  if (!token) throw unpaired(instance, `gave no \`${pairing.token_field}\` at ${pairing.path}`);
  writePrivateFile(path, JSON.stringify({ version: 1, runner, token }));
  return token;
}

/** Pairs once for each start of a runner. One that will not pair is replaced, which gives a new code. */
export function pairedToken(
  run: TurnRun,
  instance: Instance,
  pairing: Pairing,
  folder: string,
): Promise<string> {
  const token =
    tokens.get(instance) ??
    pair(run, instance, pairing, folder).catch((error: unknown) => {
      instance.isSpent = true;
      throw error;
    });
  tokens.set(instance, token);
  return token;
}
