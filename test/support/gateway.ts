import Anthropic from "@anthropic-ai/sdk";
import OpenAI from "openai";
import { type Account, send } from "./account.ts";
import { addBackend, inspectRunner } from "./backend.ts";
import { startProvider } from "./provider.ts";
import type { World } from "./world.ts";

export const HELLO = { model: "any", messages: [{ role: "user" as const, content: "Hi" }] };

/** Starts a mock provider, and adds it under this name. */
export async function addProvider(account: Account, name: string, format: "openai" | "anthropic" = "openai") {
  const provider = await startProvider();
  const prefix = name.toUpperCase();
  await Promise.all([
    account.setVariable(`${prefix}_BASE_URL`, provider.url),
    account.setVariable(`${prefix}_API_KEY`, provider.key),
    account.setVariable(`${prefix}_FORMAT`, format),
  ]);
  return provider;
}

/** Starts an agent of the test program, and gives what its runner has: the gateway, here through both official SDKs. */
export async function openRunner(account: Account, name = "custom") {
  await account.api.call("POST /api/agents", { body: { name, backend: "custom" } });
  async function attach() {
    const { LLM_BASE_URL: url, LLM_API_KEY: token } = (await inspectRunner(account, { model: name })).env;
    const openai = new OpenAI({ baseURL: url, apiKey: token });
    return {
      url,
      token,
      openai,
      anthropic: new Anthropic({ baseURL: url.replace(/\/v1$/, ""), apiKey: token }),
    };
  }
  const runner = {
    ...(await attach()),
    /** With no SDK, and so no retry. */
    post: (body: unknown = HELLO, path = "/chat/completions", headers = {}) =>
      send(runner.url, `POST ${path}`, {
        body,
        headers: { authorization: `Bearer ${runner.token}`, ...headers },
      }),
    async change(body) {
      await account.api.call("PATCH /api/agents/{agent}", { params: { agent: name }, body });
      // Another primary model means another runner, with another token.
      if ("models" in body) Object.assign(runner, await attach());
    },
  };
  return runner;
}

/** A new tenant with a model, an online host and a running agent named "custom". */
export async function readyGateway(world: World, hostOptions?: Parameters<World["ready"]>[0]) {
  const ready = await world.ready(hostOptions);
  await addBackend(ready.account);
  return { ...ready, runner: await openRunner(ready.account) };
}

/** The audit's events, the oldest first. */
export async function auditOf(account: Account, query = {}) {
  return (await account.api.call("GET /api/audit", { query: { limit: 200, ...query } })).events.reverse();
}

export async function totalsOf(account: Account, query = {}) {
  return (await account.api.call("GET /api/usage", { query })).totals;
}

export function setPrice(account: Account, model: string, input: number, output: number, more = {}) {
  return account.api.call("PUT /api/prices", { body: { model, input, output, ...more } });
}
