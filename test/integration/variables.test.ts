import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { PASSWORD } from "../support/account.ts";
import { addBackend, inspectRunner } from "../support/backend.ts";
import { startProvider } from "../support/provider.ts";
import { filesHolding } from "../support/scratch.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();

test("the agent's value wins over the backend's, and that over the global one", async () => {
  const { account, provider } = await world.ready();
  const modelUsed = () => account.ask("Hi").then(() => provider.calls.at(-1).body.model);
  expect(await modelUsed()).toBe("mock-1");
  await account.setVariable("LLM_MODEL", "for-backend", { backend: "builtin" });
  expect(await modelUsed()).toBe("for-backend");
  await account.setVariable("LLM_MODEL", "for-agent", { agent: "builtin" });
  expect(await modelUsed()).toBe("for-agent");
  await account.send("DELETE /api/me/env-overrides/LLM_MODEL?agent=builtin");
  await account.send("DELETE /api/me/env-overrides/LLM_MODEL?backend=builtin");
  expect(await modelUsed()).toBe("mock-1");
});

test("provider/model uses that provider's variables", async () => {
  const { account, provider: usual } = await world.ready();
  const other = await startProvider();
  await account.api.call("POST /api/agents", {
    body: { name: "special", models: { primary: "my-lab/org/model:7b" } },
  });
  await expect(account.ask("Hi", { model: "special" })).rejects.toThrow(
    "Set MY_LAB_BASE_URL, MY_LAB_API_KEY",
  );
  await account.setVariable("MY_LAB_BASE_URL", other.url);
  await account.setVariable("MY_LAB_API_KEY", other.key);
  await account.ask("Hi", { model: "special" });
  expect([other.calls[0].body.model, usual.calls]).toEqual(["org/model:7b", []]);
});

test("a key and URL work as people paste them", async () => {
  const { account, provider } = await world.ready();
  for (const [url, key] of [
    [` ${provider.url}/\n`, `  ${provider.key}\r\n`],
    [`"${provider.url}/chat/completions"`, `\u200bBearer ${provider.key}\u00a0`],
  ]) {
    await account.setVariable("LLM_BASE_URL", url);
    await account.setVariable("LLM_API_KEY", key);
    expect(await account.ask("Hi")).toBe("echo: Hi");
  }
});

test("values are listed masked, with where each comes from", async () => {
  const account = await world.signUp();
  await account.setVariable("LLM_API_KEY", "sk-0123456789abcdef-tail");
  await account.setVariable("LLM_MODEL", "short", { backend: "builtin" });
  await account.api.call("PUT /api/admin/shared-env/{name}", {
    params: { name: "LLM_API_KEY" },
    body: { shared: true },
  });
  expect(await account.api.call("GET /api/me/env-overrides")).toMatchObject({
    overrides: { "": { LLM_API_KEY: "••••tail" }, builtin: { LLM_MODEL: "••••" } },
    admin_shared: { LLM_API_KEY: true, LLM_MODEL: false },
    effective: {
      builtin: {
        LLM_API_KEY: { source: "global" },
        LLM_MODEL: { source: "backend" },
        LLM_BASE_URL: { source: "unset" },
      },
    },
  });
});

describe("the provider key", () => {
  test("does not follow a redirect", async () => {
    const { account, provider } = await world.ready();
    const elsewhere = await startProvider();
    elsewhere.key = provider.key;
    provider.answer = (call) =>
      call.response.writeHead(307, { location: `${elsewhere.url}/chat/completions` }).end();
    await expect(account.ask("Hi")).rejects.toThrow("never follows a redirect");
    expect(elsewhere.calls).toEqual([]);
  });

  test("is in no runner, host folder, log, store or response, even when the provider quotes it", async () => {
    const { account, provider, host } = await world.ready();
    const { key } = provider;
    await addBackend(account);
    const conversation_id = await account.newConversation();
    const control = "a-phrase-that-is-stored-in-clear";
    const quotes = [
      (call) => call.text(`Your key is ${key}`).finish(),
      (call) => call.refuse(401, `Incorrect key ${key}`),
      (call) => call.refuse(500, `Failed for ${key}`),
      (call) => call.text("Hm").response.end(`data: {"error":{"message":"Quota of ${key}"}}\n\n`),
    ];
    const responses = [];
    for (const quote of quotes) {
      provider.answer = quote;
      responses.push(await account.events(await account.submit(control, { conversation_id })));
    }
    provider.answer = quotes[0];
    responses.push(await account.ask("ask the model", { model: "custom" }), await inspectRunner(account));
    responses.push(await account.send("PUT /api/me/env-overrides/LLM_API_KEY", `{"value": ${key}}`));
    const { paths } = (await world.send("GET /openapi.json")).json;
    const listings = Object.keys(paths).filter((path) => paths[path].get && !path.includes("{"));
    for (const path of [...listings, `/api/conversations/${conversation_id}`])
      responses.push(await account.send(`GET ${path}`));

    const environments = (await account.api.call("GET /api/runners")).runners.map(({ container_name }) =>
      process.platform === "linux"
        ? readFileSync(`/proc/${container_name.split(" ")[1]}/environ`, "utf8")
        : "",
    );
    const tables = await world.sql("select tablename from pg_tables where schemaname = 'public'");
    const postgres = JSON.stringify(
      await Promise.all(tables.map(([table]) => world.sql(`select * from ${table}`))),
    );
    const objects = join(world.dataFolder, "objects");

    // The same searches do find what is kept in clear.
    expect(provider.calls).toHaveLength(5);
    expect(environments).toHaveLength(2);
    expect(JSON.stringify(responses)).toContain("Your key is [redacted]");
    expect(postgres).toContain(control);
    for (const folder of [host.home, objects]) expect(filesHolding(folder, control)).not.toEqual([]);

    const places = {
      responses,
      environments,
      postgres,
      daemonLog: host.daemon.output,
      workerLog: world.logs,
    };
    for (const secret of [
      key,
      Buffer.from(key).toString("base64").slice(0, 40),
      Buffer.from(key).toString("hex"),
      account.key,
      PASSWORD,
    ]) {
      expect(Object.keys(places).filter((place) => JSON.stringify(places[place]).includes(secret))).toEqual(
        [],
      );
      expect([...filesHolding(host.home, secret), ...filesHolding(world.dataFolder, secret)]).toEqual([]);
    }
  });
});
