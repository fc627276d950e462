// An OpenAI-compatible program for tests to add as a backend. The last message says what it should do.
import { spawn } from "node:child_process";
import { appendFileSync, existsSync } from "node:fs";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { setTimeout } from "node:timers/promises";

const { PORT, LLM_BASE_URL, LLM_API_KEY, READY_WHEN, FAIL_AT_START, IGNORE_SIGTERM } = process.env;
appendFileSync("starts.log", `${process.pid}\n`);
if (FAIL_AT_START) {
  console.error(`\u001b[31mMissing setting\u001b[0m, with the token ${LLM_API_KEY}`);
  process.exit(3);
}
if (IGNORE_SIGTERM) process.on("SIGTERM", () => {});

function chunk(response, delta, finish_reason = null) {
  if (!response.headersSent) response.writeHead(200, { "content-type": "text/event-stream" });
  return new Promise((sent) =>
    response.write(`data: ${JSON.stringify({ choices: [{ delta, finish_reason }] })}\n\n`, sent),
  );
}

function whole(response, content) {
  response.writeHead(200, { "content-type": "application/json" });
  response.end(
    JSON.stringify({
      choices: [{ message: { content } }],
      usage: { prompt_tokens: 2, completion_tokens: 3 },
    }),
  );
}

async function askModel(stream) {
  const headers = { authorization: `Bearer ${LLM_API_KEY}` };
  const body = JSON.stringify({
    model: "one-that-it-prefers",
    stream,
    messages: [{ role: "user", content: "Hi" }],
  });
  const answer = await fetch(`${LLM_BASE_URL}/chat/completions`, { method: "POST", headers, body });
  return answer.text();
}

const ACTIONS = {
  async crash(response) {
    await chunk(response, { content: "Half a" });
    console.error("panic: out of cheese");
    process.exit(1);
  },
  async "break off"(response) {
    await chunk(response, { content: "Half a" });
    response.end();
  },
  async "call a tool"(response) {
    await chunk(response, { reasoning_content: "Hm" });
    await chunk(response, {
      tool_calls: [{ index: 0, id: "t1", function: { name: "look", arguments: '{"at"' } }],
    });
    await chunk(response, { tool_calls: [{ index: 0, function: { arguments: ":1}" } }] }, "tool_calls");
    response.end("data: [DONE]\n\n");
  },
  async flood(response) {
    while (!response.destroyed) await chunk(response, { content: "x".repeat(100_000) });
  },
  refuse: (response) => response.writeHead(500).end("Broken inside"),
  "ask the model": async (response) => whole(response, await askModel(false)),
  "ask the model twice": async (response) => whole(response, (await askModel(true)) + (await askModel(true))),
  async "keep asking"(response) {
    while (!response.destroyed) if ((await askModel(false)).includes("error")) await setTimeout(100);
  },
  async "print the secret"(response) {
    const headers = { authorization: `Bearer ${LLM_API_KEY}` };
    const answer = await fetch(new URL("/secrets/GH_TOKEN", LLM_BASE_URL), { headers });
    console.log(`The token is ${await answer.text()}`);
    whole(response, "Printed");
  },
  "start a child": (response) =>
    whole(response, String(spawn(process.execPath, ["-e", "setInterval(() => {}, 1e6)"]).pid)),
};

createServer(async (request, response) => {
  if (request.method === "GET")
    return response.writeHead(!READY_WHEN || existsSync(READY_WHEN) ? 200 : 503).end();
  const body = await json(request);
  const action = ACTIONS[body.messages.at(-1).content];
  if (action) return action(response);
  const { pid, env, argv } = process;
  whole(
    response,
    JSON.stringify({ pid, env, args: argv.slice(2), path: request.url, headers: request.headers, body }),
  );
}).listen(Number(PORT), "127.0.0.1");
