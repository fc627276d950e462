// The built-in agent. The daemon runs it as a runner, in a process of its own.
import { mkdirSync } from "node:fs";
import type { ServerResponse } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { RockpoolError } from "../../src/errors.ts";
import { clientLeft, sendJson, serveOnLoopback } from "../net/loopback.ts";
import { withSession } from "../sessions/session.ts";
import { type BuiltinLine, type BuiltinRequest, TURN_PATH } from "./contract.ts";
import { fileTools } from "./file-tools.ts";
import { runLoop } from "./loop.ts";
import { gatewayModel } from "./model.ts";
import { readPersona } from "./persona.ts";
import { Workspace } from "./workspace.ts";

const { HOME = "", PORT, LLM_BASE_URL = "", LLM_API_KEY = "", LLM_MODEL = "" } = process.env;
const gateway = { url: LLM_BASE_URL, token: LLM_API_KEY, model: LLM_MODEL };
const workspaceFolder = join(HOME, "workspace");
mkdirSync(workspaceFolder, { recursive: true });
const tools = fileTools(new Workspace(workspaceFolder));
const answering = new Set<Promise<void>>();

async function answer(request: BuiltinRequest, response: ServerResponse): Promise<void> {
  const signal = clientLeft(response);
  const write = (line: BuiltinLine): boolean => response.write(`${JSON.stringify(line)}\n`);
  const instructions = [request.instructions, await readPersona(workspaceFolder)]
    .filter(Boolean)
    .join("\n\n");
  const outcome = await withSession(join(HOME, "sessions"), { ...request, instructions }, (history) =>
    runLoop({
      model: gatewayModel(gateway, request, history),
      ownTools: tools,
      input: request.input,
      signal,
      emit: (event) => {
        history.record(event);
        write(event);
      },
      checkpoint: () => history.save(),
    }),
  );
  write({ type: "end", outcome });
  response.end();
}

const server = await serveOnLoopback(async (request, response) => {
  if (request.headers.authorization !== `Bearer ${LLM_API_KEY}`)
    throw new RockpoolError("unauthenticated", "Only this host's daemon may call.");
  if (request.url !== TURN_PATH) return sendJson(response, 200, { ok: true });
  const work = answer((await json(request)) as BuiltinRequest, response);
  answering.add(work);
  await work.finally(() => answering.delete(work));
}, Number(PORT));

// Closing the connections ends the turns, and each then saves its partial reply.
process.once("SIGTERM", () => {
  void server
    .close()
    .then(() => Promise.allSettled(answering))
    .then(() => process.exit(0));
});
