// Stand-ins for the runtimes that serve HTTP, each from its project's documented contract.
import { randomUUID } from "node:crypto";
import { existsSync, rmSync } from "node:fs";
import { parse as parseToml } from "smol-toml";
import { parse as parseYaml } from "yaml";
import { args, check, read, readIfThere, reply, serve, think } from "./common.mjs";

const { env } = process;
const healthy = (_, response) => reply(response, 200, { status: "ok" });

function stream(response, content, before = "") {
  const chunk = (delta, finish_reason) =>
    `data: ${JSON.stringify({ choices: [{ delta, finish_reason }] })}\n\n`;
  response.writeHead(200, { "content-type": "text/event-stream" });
  response.end(`${before}${chunk({ content }, null)}${chunk({}, "stop")}data: [DONE]\n\n`);
}

export function hermes() {
  check(args.join(" ") === "gateway run", "Unknown command");
  check(env.API_SERVER_ENABLED === "true" && env.API_SERVER_KEY.length >= 16, "The API server is off");
  const { model, terminal } = parseYaml(read(`${env.HERMES_HOME}/config.yaml`));
  check(model.provider === "custom" && model.context_length >= 64_000, "Bad model settings");
  serve(env.API_SERVER_HOST, Number(env.API_SERVER_PORT), {
    "GET /health": healthy,
    async "POST /v1/chat/completions"({ headers, body: { messages } }, response) {
      check(headers.authorization === `Bearer ${env.API_SERVER_KEY}`, "Invalid API key");
      const system = [
        readIfThere(`${env.HERMES_HOME}/SOUL.md`),
        readIfThere(`${terminal.cwd}/AGENTS.md`),
        ...messages.filter(({ role }) => role === "system").map(({ content }) => content),
      ].join("\n");
      // A named session's history takes the place of the request's.
      const answer = await think(
        { url: model.base_url, key: model.api_key, model: model.default },
        { system, session: headers["x-hermes-session-id"], content: messages.at(-1).content },
      );
      const progress = JSON.stringify({ tool: "terminal", error: "a tool failed, and the turn went on" });
      stream(response, answer, `: keepalive\n\nevent: hermes.tool.progress\ndata: ${progress}\n\n`);
    },
  });
}

export function nanobot() {
  check(args.join(" ") === "serve", "Unknown command");
  const { providers, agents, api } = JSON.parse(read("~/.nanobot/config.json"));
  const { provider, model, workspace } = agents.defaults;
  serve(api.host, api.port, {
    "GET /health": healthy,
    async "POST /v1/chat/completions"({ headers, body }, response) {
      const [message, another] = body.messages;
      check(headers.authorization === `Bearer ${api.apiKey}`, "Invalid API key");
      check(message.role === "user" && !another, "It takes one user message");
      check(!body.model || body.model === model, "It has one model");
      const system = readIfThere(`${workspace}/SOUL.md`);
      const answer = await think(
        { url: providers[provider].apiBase, key: providers[provider].apiKey, model },
        { system, session: body.session_id ?? "default", content: message.content },
      );
      stream(response, answer);
    },
  });
}

export function zeroclaw() {
  check(args.join(" ") === "daemon", "Unknown command");
  const config = parseToml(read("~/.zeroclaw/config.toml"));
  check(config.schema_version === 3 && config.gateway.require_pairing, "Bad configuration");
  let code = String(Math.random()).slice(2, 8);
  let token;
  console.log(
    `  🔐 PAIRING REQUIRED\n     │  ${code}  │\n     POST /pair with header X-Pairing-Code: ${code}`,
  );
  serve(config.gateway.host, config.gateway.port, {
    "GET /health": healthy,
    "POST /pair"({ headers }, response) {
      if (!code || headers["x-pairing-code"] !== code) return reply(response, 403, { error: "Invalid code" });
      [code, token] = [undefined, `zc_${randomUUID()}`];
      console.log("Paired");
      reply(response, 200, { paired: true, token });
    },
    async "POST /webhook"({ url, headers, raw, body }, response) {
      // A test's way to revoke the token.
      if (existsSync("forget")) token = undefined;
      rmSync("forget", { force: true });
      if (!token || headers.authorization !== `Bearer ${token}`)
        return reply(response, 401, { error: "Pair first" });
      check(Buffer.byteLength(raw) <= 65_536, "The body is too large");
      const name = new URL(url, "http://stand-in").searchParams.get("agent");
      const { model_provider, risk_profile } = config.agents[name];
      check(config.risk_profiles[risk_profile], "Unknown risk profile");
      const [family, alias] = model_provider.split(".");
      const { uri, api_key, model } = config.providers.models[family][alias];
      const system = readIfThere(`~/.zeroclaw/agents/${name}/workspace/SOUL.md`);
      // Each call starts a new transcript.
      const answer = await think({ url: uri, key: api_key, model }, { system, content: body.message });
      reply(response, 200, { response: answer, model });
    },
  });
}
