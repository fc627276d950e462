import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { expect, onTestFinished } from "vitest";
import type { Account } from "./account.ts";
import { inspectRunner } from "./backend.ts";
import type { Provider } from "./provider.ts";

/** The official client, connected. */
export async function connectMcp(url: string, token: string, headers = {}, options = {}) {
  const client = new Client({ name: "tests", version: "1" }, options);
  const requestInit = { headers: { authorization: `Bearer ${token}`, ...headers } };
  await client.connect(new StreamableHTTPClientTransport(new URL(url), { requestInit }));
  onTestFinished(() => client.close());
  const attempt = async (name: string, input = {}) => {
    const { content, isError } = await client.callTool({ name, arguments: input });
    return { text: content[0].text as string, isError };
  };
  return {
    client,
    names: async () => (await client.listTools()).tools.map(({ name }) => name),
    /** Its answer, parsed if it is JSON. */
    async call(name: string, input = {}) {
      const { text, isError } = await attempt(name, input);
      expect(isError, text).toBe(false);
      return text.startsWith("{") ? JSON.parse(text) : text;
    },
    /** The words of its refusal. */
    async refused(name: string, input = {}) {
      const { text, isError } = await attempt(name, input);
      expect(isError, text).toBe(true);
      return text;
    },
  };
}

/** Calls the tools as an agent of the test program would: through its gateway, with its runner's token. */
export async function asRunner(account: Account, model: string) {
  const { env } = await inspectRunner(account, { model });
  return { ...(await connectMcp(env.ROCKPOOL_MCP_URL, env.LLM_API_KEY)), env };
}

/** Begins a turn of the test program, which stays open until its model is answered. */
export async function holdTurn(account: Account, provider: Provider, agent: string, fields = {}) {
  const held = provider.hold();
  const id = await account.submit("ask the model", { agent, ...fields });
  return { id, call: await held };
}

/** Waits for one to be pending. */
export async function nextApproval(account: Account) {
  const pending = async () =>
    (await account.api.call("GET /api/approvals", { query: { status: "pending" } })).approvals;
  await expect.poll(pending).toHaveLength(1);
  return (await pending())[0];
}
