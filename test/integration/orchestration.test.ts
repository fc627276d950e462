import { expect, test } from "vitest";
import { PLATFORM_TOOLS } from "../../src/tools/platform-tools.ts";
import { addBackend } from "../support/backend.ts";
import { auditOf, setPrice, totalsOf } from "../support/gateway.ts";
import { asRunner, connectMcp, holdTurn } from "../support/mcp.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();

async function withBoss(fields = {}) {
  const ready = await world.ready();
  const { account } = ready;
  await addBackend(account);
  const create = (name: string, more = {}) =>
    account.api.call("POST /api/agents", { body: { name, backend: "custom", autonomy: "full", ...more } });
  await create("boss", fields);
  const change = (agent: string, body: object) => account.send(`PATCH /api/agents/${agent}`, body);
  return { ...ready, create, change, boss: await asRunner(account, "boss") };
}

test("a member's own client has every tool by API key, in both eras of the protocol", async () => {
  const { account } = await world.ready();
  await addBackend(account);
  const url = `${world.url}/mcp`;
  const modern = await connectMcp(
    url,
    account.key,
    {},
    { versionNegotiation: { mode: { pin: "2026-07-28" } } },
  );
  const mine = await connectMcp(url, account.key);
  const offered = Object.keys(PLATFORM_TOOLS).filter((name) => name !== "web_search");
  expect([await mine.names(), await modern.names()]).toEqual([offered, offered]);

  const { agent } = await modern.call("spawn_agent", {
    name: "scout",
    backend: "custom",
    instructions: "Look about.",
  });
  const { body } = await mine.call("ask_agent", { agent: "scout", message: "What is there?" });
  expect(body.messages.map(({ content }) => content)).toEqual(["Look about.", "What is there?"]);

  const { schedule } = await mine.call("create_schedule", {
    name: "Rounds",
    agent: "scout",
    message: "Go",
    cron: "0 9 1 1 *",
  });
  const { id } = schedule;
  await mine.call("update_schedule", { id, timezone: "Asia/Tokyo" });
  expect((await mine.call("pause_schedule", { id })).schedule).toMatchObject({
    status: "paused",
    timezone: "Asia/Tokyo",
  });
  expect((await mine.call("resume_schedule", { id })).schedule.next_run_at % 86_400).toBe(0);
  expect(await mine.call("get_schedule", { id })).toMatchObject({
    schedule: { agent: "scout", message: "Go" },
    runs: [],
  });
  expect(await mine.refused("update_schedule", { id, cron: "every day" })).toContain("every day");
  expect(await mine.refused("spawn_agent", { name: 7 })).toContain("`name` must be of type string");
  await mine.call("delete_schedule", { id });
  expect(await mine.call("list_schedules")).toEqual({ schedules: [] });

  await account.send("POST /api/agents", { name: "by hand" });
  expect(await mine.refused("despawn_agent", { agent: "by hand" })).toContain("was not spawned");
  expect(await mine.call("despawn_agent", { agent: "scout" })).toEqual({ removed: ["scout"] });
  expect((await account.api.call("GET /api/deleted-agents")).agents).toMatchObject([
    { id: agent.id, name: "scout" },
  ]);
  const { turns } = await account.api.call("GET /api/turns", { query: { agent: agent.id } });
  expect(turns).toMatchObject([{ agent: "scout", prompt: "What is there?", status: "completed" }]);

  await expect(mine.client.callTool({ name: "approve" })).rejects.toThrow("no tool named");
  expect((await account.send("GET /mcp")).status).toBe(405);
});

test("a child has at most its parent's grant, and an agent stops only its own descendants", async () => {
  const policy = { permissions: ["agent:spawn"], limits: { max_depth: 2, max_children: 2 } };
  const { account, provider, boss, create, change } = await withBoss({ policy, egress: ["a.example"] });
  await create("other");
  expect(await boss.names()).not.toContain("create_schedule");
  expect(await boss.refused("list_schedules")).toContain("does not grant agent:schedule");
  expect(await boss.refused("spawn_agent", { name: "x", permissions: ["agent:schedule"] })).toContain(
    "agent:schedule",
  );
  expect(await boss.refused("spawn_agent", { name: "x", backend: "openclaw" })).toContain("parent's backend");

  await boss.call("spawn_agent", { name: "kid", backend: "custom" });
  const kid = await asRunner(account, "kid");
  await kid.call("spawn_agent", { name: "grandkid", backend: "custom" });
  expect(await (await asRunner(account, "grandkid")).refused("spawn_agent", { name: "x" })).toContain(
    "max_depth",
  );
  expect(await kid.refused("despawn_agent", { agent: "kid" })).toContain("itself");
  for (const agent of ["boss", "other"])
    expect(await kid.refused("despawn_agent", { agent })).toContain("only its own");
  expect((await kid.call("list_agents")).agents.filter(({ is_self }) => is_self)).toMatchObject([
    { name: "kid", parent: "boss" },
  ]);

  // What tightens a turn goes with the child that it spawns.
  const turn = await holdTurn(account, provider, "boss", { policy: { never_allow: ["shell"] } });
  await boss.call("spawn_agent", { name: "tame" });
  expect(await boss.refused("spawn_agent", { name: "third" })).toContain("max_children");
  turn.call.text("Done").finish();
  const blockedFor = async (agent: string) =>
    (
      await account.api.call("GET /api/capabilities", { query: { agent, decision: "block" } })
    ).capabilities.map(({ name }) => name);
  expect(await blockedFor("tame")).toContain("shell");

  await change("boss", { autonomy: "read_only", egress: "none" });
  expect(await kid.refused("despawn_agent", { agent: "grandkid" })).toContain(
    "A parent agent's policy is read_only",
  );
  expect((await account.agent("grandkid")).egress).toBe("none");
  expect((await change("kid", { autonomy: "supervised" })).error).toMatchObject({
    code: "policy_violation",
    param: "autonomy",
  });
  expect(
    (await auditOf(account, { agent: "kid", type: "tool_blocked" })).map(({ detail }) => detail.tool),
  ).toEqual(Array(4).fill("despawn_agent"));

  await account.send("DELETE /api/agents/boss");
  expect((await account.api.call("GET /api/agents")).agents.map(({ name }) => name)).toEqual(["other"]);
});

test("children and those who are asked spend the asker's budget, and despawning gives nothing back", async () => {
  const { account, provider, boss, create } = await withBoss({ budget: { max_requests: 3, window: "1h" } });
  await Promise.all([create("peer"), setPrice(account, "mock-1", 1_000, 1_000)]);
  await account.send("PUT /api/budgets/tenant", { budget: { max_requests: 100, window: "1h" } });
  await boss.call("spawn_agent", { name: "kid", backend: "custom" });
  provider.answer = (call) => call.text("Hi").finish();
  await account.send("PATCH /api/agents/boss", { max_tokens: 100 });
  await account.send("PATCH /api/agents/peer", { budget: null });

  const turn = await holdTurn(account, provider, "boss");
  for (const agent of ["kid", "peer"]) await boss.call("ask_agent", { agent, message: "ask the model" });
  turn.call.text("Done").finish();
  // Three calls, each of 11 tokens in and 7 out, at a tenth of a cent a token.
  expect((await account.finished(turn.id)).cost_usd).toBe(0.054);

  await boss.call("despawn_agent", { agent: "kid" });
  await boss.call("spawn_agent", { name: "kid 2", backend: "custom" });
  expect(await boss.refused("ask_agent", { agent: "kid 2", message: "ask the model" })).toMatch(
    /"boss", whose budget.*used up/,
  );
  const { budgets } = await account.api.call("GET /api/budgets");
  expect([(await totalsOf(account)).requests, ...budgets.map(({ requests }) => requests)]).toEqual([3, 3, 3]);
});

test("a cycle of ask_agent is refused, a delegate is held to its asker's grant, and stopping the asker stops it", async () => {
  const { account, provider, boss, create } = await withBoss({ policy: { never_allow: ["spawn_agent"] } });
  await create("peer");
  const peer = await asRunner(account, "peer");
  expect(await boss.refused("ask_agent", { agent: "boss", message: "Hi" })).toContain("cycle (boss → boss)");

  const turn = await holdTurn(account, provider, "boss");
  const delegated = provider.hold();
  const asking = boss.refused("ask_agent", { agent: "peer", message: "ask the model" }).catch(() => {});
  const call = await delegated;
  expect(await peer.refused("ask_agent", { agent: "boss", message: "Hi" })).toContain(
    "cycle (boss → peer → boss)",
  );
  expect(await peer.refused("spawn_agent", { name: "x" })).toContain(
    "The asking agent's policy never allows",
  );
  const [open] = (await account.api.call("GET /api/turns", { query: { agent: "peer" } })).turns;
  expect(open).toMatchObject({ source: "agent", asked_by_turn_id: turn.id, status: "running" });

  const stopped = await account.api.call("POST /api/agents/stop", { body: { agents: ["boss"] } });
  expect(stopped).toEqual({ cancelled_turns: 1, stopped_runners: 1 });
  expect((await account.finished(open.id)).status).toBe("cancelled");
  await expect.poll(() => call.wasAbandoned).toBe(true);
  await asking;
});

test("an agent schedules only its own family, and its schedules go with it", async () => {
  const { account, boss, create } = await withBoss();
  await create("other");
  const yearly = { name: "Yearly", message: "Go", cron: "0 0 1 1 *" };
  const others = (await account.api.call("POST /api/schedules", { body: { ...yearly, agent: "other" } }))
    .schedule;
  expect(await boss.refused("create_schedule", { ...yearly, agent: "other" })).toContain("only itself");
  expect(await boss.refused("delete_schedule", { id: others.id })).toContain("No such schedule");
  const { schedule } = await boss.call("create_schedule", yearly);
  expect(schedule).toMatchObject({ agent: "boss", created_by_agent_id: schedule.agent_id });
  expect((await boss.call("list_schedules")).schedules).toMatchObject([{ id: schedule.id }]);

  await account.send("DELETE /api/agents/boss");
  await expect
    .poll(async () => (await account.send(`GET /api/schedules/${schedule.id}/runs`)).status)
    .toBe(404);
  expect((await account.api.call("GET /api/schedules")).schedules).toMatchObject([{ id: others.id }]);
});
