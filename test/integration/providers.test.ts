import { expect, onTestFinished, test } from "vitest";
import { serveOnLoopback } from "../../agent-host/net/loopback.ts";
import { TestHost } from "../support/host.ts";
import { startProvider } from "../support/provider.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();

async function added(account) {
  const { providers } = await account.api.call("GET /api/providers");
  return providers.filter(({ source }) => source);
}

test("a provider is checked before it is stored, keeps what is not sent, and lists priced models", async () => {
  const [account, provider] = await Promise.all([world.signUp(), startProvider()]);
  const put = (body: object, name = "my_lab") => account.send(`PUT /api/providers/${name}`, body);
  provider.models = [
    { id: "gpt-4o-mini" },
    {
      id: "listed",
      name: "Listed",
      context_length: 8192,
      pricing: { prompt: "0.0000003", completion: "0.000002" },
    },
    { id: "mine" },
    { id: "unpriced" },
  ];
  await account.send("PUT /api/prices", { model: "my-lab/mine", input: 1, output: 2 });

  const refused = await put({ base_url: provider.url, api_key: "sk-a-mistyped-key" });
  expect(refused.error).toMatchObject({ code: "provider_key_refused", param: "api_key" });
  expect(refused.error.message).toMatch(/this key was refused/i);
  expect(refused.text).not.toContain("mistyped");
  expect(await added(account)).toEqual([]);

  const { json, text } = await put({
    base_url: ` "${provider.url}/chat/completions"\n`,
    api_key: `\u200bBearer ${provider.key}\n`,
  });
  expect(text).not.toContain(provider.key);
  expect(text).not.toContain(provider.url);
  expect(json.provider).toMatchObject({
    name: "my-lab",
    source: "own",
    masked_key: `••••${provider.key.slice(-4)}`,
  });
  expect(json.models).toMatchObject([
    { id: "my-lab/gpt-4o-mini", price: { input: 0.15, output: 0.6, source: "catalogue" } },
    { display_name: "Listed", context_tokens: 8192, price: { input: 0.3, output: 2, source: "provider" } },
    { price: { input: 1, output: 2, source: "tenant" } },
    { id: "my-lab/unpriced", price: null },
  ]);

  expect((await put({ api_key: "sk-another-wrong-key" })).status).toBe(502);
  expect((await put({ format: "anthropic" })).json.provider).toEqual({
    ...json.provider,
    format: "anthropic",
  });
  expect((await account.send("GET /api/providers/my-lab/models")).json.models).toEqual(json.models);
  expect(provider.calls).toEqual([]);

  await account.setVariable("DEFAULT_MODEL", "my-lab/mine");
  await account.setVariable("MY_LAB_API_KEY", "nearer", { backend: "builtin" });
  expect((await account.api.call("GET /api/providers")).default_model).toBe("my-lab/mine");
  expect((await account.send("DELETE /api/providers/my-lab")).status).toBe(204);
  expect((await account.send("GET /api/me/env-overrides")).text).not.toContain("MY_LAB");
  expect((await account.send("DELETE /api/providers/my-lab")).status).toBe(404);
  expect((await account.send("GET /api/providers/my-lab/models")).status).toBe(404);
});

test("a wrong setup says which field is wrong, and stores nothing", async () => {
  const [account, provider] = await Promise.all([world.signUp(), startProvider()]);
  const api_key = provider.key;
  const site = await serveOnLoopback(async ({ url }, response) => {
    if (url.startsWith("/moved")) response.writeHead(307, { location: `${provider.url}/models` }).end();
    else if (url.startsWith("/broken")) response.destroy();
    else response.writeHead(200, { "content-type": "text/html" }).end("<!doctype html>");
  });
  onTestFinished(site.close);

  for (const [name, body, param, words] of [
    ["lab", { api_key }, "base_url", "needs a base URL"],
    ["lab", { base_url: provider.url }, "api_key", "needs an API key"],
    ["lab", { base_url: "not a URL", api_key }, "base_url", "`base_url` must be a URL"],
    ["lab", { base_url: provider.url, api_key: "two words" }, "api_key", "has a space"],
    ["Lab!", { base_url: provider.url, api_key }, "name", "small letters"],
    ["lab", { base_url: provider.url.replace("/v1", ""), api_key }, "base_url", "lacks its /v1"],
    ["lab", { base_url: `${provider.url}/nothing/v1`, api_key }, "base_url", "No model API"],
    ["lab", { base_url: site.url, api_key }, "base_url", "is a web page"],
    ["lab", { base_url: `${site.url}/broken`, api_key }, "base_url", "could not be reached"],
    ["lab", { base_url: `${site.url}/moved`, api_key }, null, "never follows a redirect"],
  ] as const) {
    const { error } = await account.send(`PUT /api/providers/${name}`, body);
    expect(error, words).toMatchObject({ param, message: expect.stringContaining(words) });
  }
  expect(await added(account)).toEqual([]);

  await account.send("PUT /api/providers/ollama", { check: false });
  expect(await added(account)).toMatchObject([{ name: "ollama", needs_key: false, has_own_url: false }]);
});

test("a host lists a host-side provider's models once its own configuration allows", async () => {
  const [account, provider] = await Promise.all([world.signUp(), startProvider()]);
  provider.key = null;
  const put = () => account.send("PUT /api/providers/lan", { base_url: provider.url, host_side: true });
  expect((await put()).error.code).toBe("host_offline");

  const host = await TestHost.serve(account);
  const line = `providers = ["${new URL(provider.url).host}"]`;
  expect((await put()).error).toMatchObject({ code: "host_refused", message: expect.stringContaining(line) });
  expect(await added(account)).toEqual([]);

  host.configure(line);
  await expect.poll(async () => (await put()).json.models).toMatchObject([{ id: "lan/mock-1", price: null }]);

  // Several frames' worth.
  provider.models = Array.from({ length: 5_000 }, (_, index) => ({
    id: `m${index}`,
    name: "語".repeat(200),
  }));
  const { models } = (await account.send("GET /api/providers/lan/models")).json;
  expect(models.length).toBeGreaterThan(1_000);
  expect(models.length).toBeLessThan(5_000);
});
