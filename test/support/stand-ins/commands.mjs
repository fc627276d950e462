// Stand-ins for the runtimes that are run once per message, each from its project's documented contract.
import { parseArgs } from "node:util";
import { parse as parseYaml } from "yaml";
import { args, check, read, readIfThere, think } from "./common.mjs";

const { env } = process;
const TEXT = { type: "string" };

/** It is strict: a value that looks like a flag is refused, unless an = joins it to its own. */
function flagsOf(command, options) {
  check(args[0] === command, "Unknown command");
  return parseArgs({ args: args.slice(1), options }).values;
}

export async function picoclaw() {
  const flags = flagsOf("agent", { message: TEXT, session: TEXT });
  const { version, agents, model_list } = JSON.parse(read(env.PICOCLAW_CONFIG));
  const entry = model_list.find(({ model_name }) => model_name === agents.defaults.model_name);
  check(version === 3 && entry.model.startsWith("openai/"), "Bad configuration");
  console.log("\r\n\u001b[1;34m██████╗ ██╗ ██████╗\n╚═════╝ ╚═╝ ╚═════╝\u001b[0m\r");
  const answer = await think(
    { url: entry.api_base, key: entry.api_keys[0], model: entry.model.slice("openai/".length) },
    {
      system: readIfThere(`${agents.defaults.workspace}/SOUL.md`),
      session: /^(agent:|sk_v1_)/.test(flags.session) ? flags.session : "main",
      content: flags.message,
    },
  );
  console.log(`\n🦞 ${answer}`);
}

export async function nullclaw() {
  const flags = flagsOf("agent", { message: TEXT, session: TEXT });
  const config = readIfThere(`${env.NULLCLAW_HOME}/config.json`);
  // It exits with 0 even so.
  if (!config) return console.error("error(agent): there is no configuration");
  const { models, agents } = JSON.parse(config);
  const [, name, model] = agents.defaults.model.primary.match(/^([^/]+)\/(.+)/);
  const { base_url, api_key } = models.providers[name];
  const system = readIfThere(`${env.NULLCLAW_WORKSPACE}/SOUL.md`);
  console.log(await think({ url: base_url, key: api_key, model }, { system, content: flags.message }));
}

export async function microclaw() {
  const flags = flagsOf("run", { prompt: TEXT, session: TEXT, json: { type: "boolean" } });
  const config = parseYaml(read(env.MICROCLAW_CONFIG));
  check(config.llm_provider === "openai" && flags.json, "Bad configuration");
  console.log("INFO microclaw: database ready");
  try {
    const response = await think(
      { url: config.llm_base_url, key: config.api_key, model: config.model },
      { system: readIfThere(config.soul_path), session: flags.session ?? "default", content: flags.prompt },
    );
    console.log(JSON.stringify({ ok: true, response, chat_id: 1 }));
  } catch (error) {
    console.log(JSON.stringify({ ok: false, error: error.message, chat_id: 1 }));
    process.exitCode = 1;
  }
}
