// Serves the daemon as the built-in agent does, and has the Claude Agent SDK answer.
import { mkdirSync } from "node:fs";
import type { ServerResponse } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { messageOf, RockpoolError } from "../../src/errors.ts";
import { GATEWAY_HEADERS } from "../../src/gateway/headers.ts";
import { isInstruction } from "../../src/openai/chat.ts";
import type { Outcome, RunEvent } from "../../src/turns/events.ts";
import { endedBy, interruption } from "../../src/turns/outcomes.ts";
import { asOneText, instructionsOf, requirePlainText } from "../adapters/input.ts";
import { runtimeSession } from "../adapters/runtime-session.ts";
import { type BuiltinLine, type BuiltinRequest, TURN_PATH } from "../builtin/contract.ts";
import { readPersona } from "../builtin/persona.ts";
import { clientLeft, sendJson, serveOnLoopback } from "../net/loopback.ts";
import { eventsOf, outcomeOf } from "./events.ts";
import type { QueryOptions, Sdk } from "./sdk.ts";

const { HOME = "", PORT, LLM_API_KEY, ROCKPOOL_MCP_URL = "", CLAUDE_SDK_MODULE = "" } = process.env;
const sdk: Sdk = await import(CLAUDE_SDK_MODULE);
/** A platform tool may wait for a person, or for another agent. */
const TOOL_WAIT_MS = 3_600_000;
const workspace = join(HOME, "workspace");
mkdirSync(workspace, { recursive: true });

/** The SDK wants a UUID, and must be told whether it is new. */
async function sessionOptions({ session, input }: BuiltinRequest): Promise<Partial<QueryOptions>> {
  if (session === null) return { persistSession: false };
  const id = runtimeSession(join(HOME, "sessions"), session, input).replace(
    /^(.{8})(.{4}).(.{3}).(.{3})/,
    "$1-$2-4$3-8$4-",
  );
  return (await sdk.getSessionInfo(id, { dir: workspace })) ? { resume: id } : { sessionId: id };
}

async function runTurn(
  request: BuiltinRequest,
  abortController: AbortController,
  emit: (event: RunEvent) => void,
): Promise<Outcome> {
  const { turn, instructions, input, setup } = request;
  abortController.signal.throwIfAborted();
  requirePlainText(input);
  const prompt = asOneText(input.messages.filter((message) => !isInstruction(message)));
  const append = [instructions, instructionsOf(input.messages), await readPersona(workspace)]
    .filter(Boolean)
    .join("\n\n");
  const options: QueryOptions = {
    abortController,
    cwd: workspace,
    env: { ...setup.secrets, ...process.env, ANTHROPIC_CUSTOM_HEADERS: `${GATEWAY_HEADERS.turn}: ${turn}` },
    // A snapshot would keep a session from seeing changed instructions.
    systemPrompt: { type: "preset", preset: "claude_code", append, snapshot: false },
    // Nobody could answer its prompts. The container is what confines it.
    permissionMode: "bypassPermissions",
    allowDangerouslySkipPermissions: true,
    disallowedTools: ["AskUserQuestion"],
    mcpServers: {
      rockpool: {
        type: "http",
        url: ROCKPOOL_MCP_URL,
        headers: { authorization: `Bearer ${LLM_API_KEY}`, [GATEWAY_HEADERS.turn]: turn },
        timeout: TOOL_WAIT_MS,
        // Otherwise the first call to the model can go out before it has the tools.
        alwaysLoad: true,
      },
    },
    includePartialMessages: true,
    verbatimPrompts: true,
    persistSession: true,
    stderr: (text) => process.stderr.write(text),
    ...(await sessionOptions(request)),
  };
  let outcome: Outcome | undefined;
  try {
    // It is read to its end, by when it has saved the session.
    for await (const message of sdk.query({ prompt, options })) {
      if (message.type === "result") outcome = outcomeOf(message);
      else for (const event of eventsOf(message)) emit(event);
    }
  } catch (error) {
    // It also throws after a result that is an error.
    outcome ??= endedBy(interruption(`the Claude Agent SDK stopped (${messageOf(error)})`));
  }
  return outcome ?? endedBy(interruption("the Claude Agent SDK gave no result"));
}

const latest = new Map<string, Promise<Outcome>>();

/** The SDK takes seconds to end a cancelled turn, and may write to its session until then. */
function inOrder(session: string | null, work: () => Promise<Outcome>): Promise<Outcome> {
  if (session === null) return work();
  const result = latest.get(session)?.then(work, work) ?? work();
  latest.set(session, result);
  return result.finally(() => latest.get(session) === result && latest.delete(session));
}

async function answer(request: BuiltinRequest, response: ServerResponse): Promise<void> {
  const abort = new AbortController();
  clientLeft(response).addEventListener("abort", () => abort.abort());
  const write = (line: BuiltinLine): boolean => response.write(`${JSON.stringify(line)}\n`);
  const outcome = await inOrder(request.session, () => runTurn(request, abort, write)).catch(
    (error: unknown) => {
      if (error instanceof RockpoolError) return endedBy(error);
      throw error;
    },
  );
  write({ type: "end", outcome });
  response.end();
}

await serveOnLoopback(async (request, response) => {
  if (request.headers.authorization !== `Bearer ${LLM_API_KEY}`)
    throw new RockpoolError("unauthenticated", "Only this host's daemon may call.");
  if (request.url !== TURN_PATH) return sendJson(response, 200, { ok: true });
  await answer((await json(request)) as BuiltinRequest, response);
}, Number(PORT));
