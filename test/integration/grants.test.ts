import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { sendJson, serveOnLoopback } from "../../agent-host/net/loopback.ts";
import { TEMPLATES } from "../../src/agents/templates.ts";
import { LIMITS } from "../../src/limits.ts";
import { send } from "../support/account.ts";
import { addBackend } from "../support/backend.ts";
import { auditOf } from "../support/gateway.ts";
import { asRunner, holdTurn } from "../support/mcp.ts";
import { filesHolding } from "../support/scratch.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();

const atGateway = ({ env }, route: string, body?: unknown) =>
  send(new URL(env.LLM_BASE_URL).origin, route, {
    body,
    headers: { authorization: `Bearer ${env.LLM_API_KEY}` },
  });

test("the host, the tenant, the agent and the request each only tighten, and asking for more is a 403", async () => {
  const { account, provider } = await world.ready({ config: '[policy]\nnever_allow = ["spawn_agent"]' });
  await addBackend(account);
  await account.send("POST /api/agents", { name: "custom", backend: "custom", autonomy: "full" });
  const runner = await asRunner(account, "custom");
  expect(await runner.refused("spawn_agent", { name: "x" })).toContain("The host's policy never allows");

  const tenant = { autonomy: "supervised", permissions: ["agent:spawn"] };
  await account.send("PATCH /api/settings", { policy: tenant });
  const { grant, capabilities } = await account.api.call("GET /api/capabilities", {
    query: { agent: "custom", decision: "ask" },
  });
  expect([grant.layers.map(({ source }) => source), capabilities.map(({ name }) => name)]).toEqual([
    ["host", "tenant", "agent"],
    ["ask_agent", "despawn_agent"],
  ]);
  const filtered = await account.api.call("GET /api/capabilities", {
    query: { effect: "write", tier: "local_state", safety_tag: "destructive" },
  });
  expect(filtered.capabilities.map(({ name }) => name)).toEqual(["file_write", "file_edit"]);
  expect((await account.send("GET /api/capabilities?tier=root")).error.param).toBe("tier");

  const policy = { autonomy: "full", permissions: ["agent:schedule"], limits: { max_steps: 51 } };
  for (const refusal of await Promise.all([
    account.send("POST /api/turns", { agent: "custom", message: "Hi", policy }),
    account.send("POST /v1/chat/completions", {
      model: "custom",
      messages: [{ role: "user", content: "Hi" }],
      policy,
    }),
  ])) {
    expect([refusal.status, refusal.error.code]).toEqual([403, "policy_violation"]);
    expect(refusal.error.message).toMatch(
      /tenant's policy.*autonomy full.*agent:schedule.*agent's policy.*max_steps 51/,
    );
  }
  expect((await account.send("POST /api/agents", { name: "wild", autonomy: "full" })).status).toBe(403);

  const few = await holdTurn(account, provider, "custom", { policy: { limits: { max_tool_calls: 1 } } });
  await runner.call("list_agents");
  expect(await runner.refused("list_agents")).toContain("max_tool_calls");
  few.call.text("Done").finish();
  await account.finished(few.id);

  provider.answer = () => {};
  const slow = await account.submit("ask the model", {
    agent: "custom",
    policy: { limits: { max_time_seconds: 1 } },
  });
  expect((await account.finished(slow)).error).toMatchObject({
    code: "policy_violation",
    message: expect.stringContaining("max_time_seconds"),
  });
});

test("a project's secret enters a runner only by grant, and is in no event, log, environment or file", async () => {
  const { account, provider, host } = await world.ready();
  await addBackend(account);
  const secret = "ghp_0123456789abcdefghij";
  await account.api.call("POST /api/projects", { body: { name: "Site", purpose: "Keep the site up." } });
  await account.setVariable("GH_TOKEN", "not the project's value");
  await account.setVariable("GH_TOKEN", secret, { project: "Site" });
  await account.setVariable("MY_KEY", account.key);
  await account.send("POST /api/agents", { name: "custom", backend: "custom", project: "Site" });
  const runner = await asRunner(account, "custom");
  const grant = (secrets: string[]) => account.send("PATCH /api/projects/Site", { secrets });
  const read = (name: string) => atGateway(runner, `GET /secrets/${name}`);

  const turn = await holdTurn(account, provider, "custom");
  expect((await read("GH_TOKEN")).status).toBe(404);
  for (const name of ["LLM_API_KEY", "OPENAI_API_KEY", "BRAVE_SEARCH_KEY", "LD_PRELOAD"])
    expect((await grant([name])).status, name).toBe(403);
  const { project } = (await grant(["GH_TOKEN", "MY_KEY"])).json;
  expect(project).toMatchObject({
    variables: { GH_TOKEN: "••••ghij" },
    agent_ids: [(await account.agent("custom")).id],
  });
  await expect.poll(async () => (await read("GH_TOKEN")).text).toBe(secret);
  expect((await read("MY_KEY")).status, "with an API key it could answer its approvals").toBe(404);
  turn.call.text(`It is ${secret}`).finish();
  expect((await account.finished(turn.id)).text).toContain("It is [secret]");
  expect((await read("GH_TOKEN")).status).toBe(404);

  const described = await account.ask("Describe yourself", { model: "custom" });
  expect(described).toContain("Keep the site up.");
  expect(described).not.toMatch(/GH_TOKEN|\[secret\]/);
  await account.ask("print the secret", { model: "custom" });
  const logs = async () => (await account.send("GET /api/runners/custom/logs")).text;
  await expect.poll(logs).toContain("The token is [secret]");
  expect(filesHolding(host.home, secret)).toEqual([]);

  await account.send("DELETE /api/projects/Site");
  expect((await account.agent("custom")).project_id).toBeNull();
});

test("web search gets its key outside the runner, and obeys the egress rule", async () => {
  const { account } = await world.ready({ config: 'private_destinations = ["127.0.0.1"]' });
  await addBackend(account);
  const runner = await asRunner(account, "custom");
  const [key, seen] = ["BSA-0123456789abcdef", []];
  const found = [
    {
      title: "Tides",
      url: "https://tides.example/",
      description: `Low at six ${key}`,
      content: "High at noon",
    },
  ];
  const engine = await serveOnLoopback(async ({ url, headers }, response) => {
    seen.push([url, headers["x-subscription-token"]]);
    if (url.includes("moved")) return void response.writeHead(302, { location: "/elsewhere" }).end();
    sendJson(
      response,
      200,
      url.startsWith("/web/")
        ? { type: "search", web: { results: found } }
        : { results: [{ ...found[0], description: undefined }] },
    );
  });
  onTestFinished(engine.close);
  expect(await runner.refused("web_search", { query: "tides" })).toContain("BRAVE_SEARCH_KEY");

  await account.setVariable("SEARXNG_URL", `${engine.url}/search/`);
  expect([await runner.refused("web_search", { query: "tides" }), seen]).toEqual([
    expect.stringContaining("egress"),
    [],
  ]);
  await account.send("PATCH /api/agents/custom", { egress: [new URL(engine.url).host] });
  expect((await runner.call("web_search", { query: "a&b" })).results).toEqual([
    { title: "Tides", url: found[0].url, excerpt: "High at noon" },
  ]);

  await account.setVariable("BRAVE_SEARCH_URL", engine.url);
  await account.setVariable("BRAVE_SEARCH_KEY", key);
  expect((await runner.call("web_search", { query: "tides", count: 3 })).results[0].excerpt).toBe(
    "Low at six [secret]",
  );
  expect(await runner.refused("web_search", { query: "moved" })).toContain("HTTP 302");
  expect(seen).toEqual([
    ["/search?q=a%26b&format=json", undefined],
    ["/web/search?q=tides&count=3&text_decorations=false", key],
    ["/web/search?q=moved&count=8&text_decorations=false", key],
  ]);
  expect(await auditOf(account, { type: "tool_call" })).toHaveLength(3);
});

test("files reach any runtime's home and come back, overwrite nothing, never run in a page, and go with their conversation", async () => {
  const { account, provider, host } = await world.ready();
  await addBackend(account);
  const runner = await asRunner(account, "custom");
  const upload = async (name: string, bytes: Uint8Array) =>
    (await account.api.call("POST /api/attachments", { query: { name }, upload: bytes })).attachment;
  const [binary, page] = [Buffer.from([0, 255, 13, 10]), Buffer.from("<svg onload='alert(1)'/>")];
  const files = [await upload("../données.bin", binary), await upload("../données.bin", page)];
  const where = { conversation_id: await account.newConversation("custom") };

  const sent = await account.finished(
    await account.submit("Look", { ...where, attachments: files.map(({ id }) => id) }),
  );
  const paths = [
    ...JSON.parse(sent.text)
      .body.messages.at(-1)
      .content.matchAll(/: (uploads\/\S+) \(/g),
  ].map(([, path]) => path);
  expect(paths[0]).toBe("uploads/_.._données.bin");
  expect(paths.map((path) => readFileSync(join(host.homeOf(sent.agent_id), path)))).toEqual([binary, page]);
  expect((await account.messages(where.conversation_id))[0]).toMatchObject({ content: "Look", parts: files });

  expect((await atGateway(runner, "POST /files?name=a.png", page)).status).toBe(403);
  const turn = await holdTurn(account, provider, undefined, where);
  const { attachment } = (await atGateway(runner, `POST /files?name=${encodeURIComponent('"é".png')}`, page))
    .json;
  turn.call.text("Done").finish();
  expect(await account.events(turn.id)).toContainEqual(
    expect.objectContaining({ type: "file", ...attachment }),
  );
  const download = await account.send(`GET /api/attachments/${attachment.id}`);
  expect([
    download.text,
    download.headers.get("content-type"),
    download.headers.get("content-disposition"),
  ]).toEqual([String(page), "application/octet-stream", "attachment; filename*=UTF-8''%22%C3%A9%22.png"]);

  expect(
    (await account.send("POST /api/attachments?name=big", new Uint8Array(LIMITS.attachmentBytes + 1))).status,
  ).toBe(413);
  expect(
    (await account.send("POST /api/turns", { ...where, message: "Hi", attachments: ["att_none"] })).status,
  ).toBe(404);
  await account.send(`DELETE /api/conversations/${where.conversation_id}`);
  for (const { id } of [...files, attachment])
    expect((await account.send(`GET /api/attachments/${id}`)).status).toBe(404);
});

test("each template makes an agent, under whatever its creator gives", async () => {
  const account = await world.signUp();
  for (const { name, agent } of TEMPLATES) {
    const made = await account.api.call("POST /api/agents", {
      body: { name, template: name, egress: "none" },
    });
    expect(made.agent).toMatchObject({ ...agent, egress: "none" });
    expect((await account.send(`PATCH /api/agents/${name}`, agent)).status, "its fields are valid").toBe(200);
  }
  expect((await account.send("POST /api/agents", { name: "x", template: "poet" })).error.message).toContain(
    "researcher",
  );
});
