import { expect, test } from "vitest";
import { nowSeconds } from "../../src/time.ts";
import { auditOf, HELLO, openRunner, readyGateway, setPrice, totalsOf } from "../support/gateway.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();
const ASK = { ...HELLO, model: undefined };
const DAY_MS = 86_400_000;

test("usage is summed by agent, model, member and day, outlives its agent, and exports as text", async () => {
  const { account, runner } = await readyGateway(world);
  const name = '=SUM(A1),"x";@y';
  const other = await openRunner(account, name);
  await other.change({ models: { primary: "llm/+unpriced" } });
  await setPrice(account, "mock-1", 100_000, 0);
  await runner.change({ budget: null });
  for (const caller of [runner, runner, runner, other]) await caller.post(ASK);
  await account.send(`DELETE /api/agents/${encodeURIComponent(name)}`);

  const usage = await account.api.call("GET /api/usage");
  expect(usage).toMatchObject({
    totals: { requests: 4, tokens_in: 44, tokens_out: 28, cost_usd: 3.3, unpriced_requests: 1 },
    agents: [
      { name: "custom", requests: 3, cost_usd: 3.3 },
      { name, cost_usd: null },
    ],
    models: [{ name: "mock-1" }, { name: "llm/+unpriced" }],
    members: [{ name: account.email, requests: 4 }],
  });
  expect((await totalsOf(account, { agent: name })).requests).toBe(1);
  expect(await totalsOf(account, { since: nowSeconds() + 60 })).toMatchObject({ requests: 0, cost_usd: 0 });

  const late = new Date(Date.now() - 2 * DAY_MS).setUTCHours(23, 30);
  const [day, next] = [late, late + DAY_MS].map((time) => new Date(time).toISOString().slice(0, 10));
  await world.sql(
    "update model_calls set created_at = $1 where tenant_id = $2",
    String(late),
    account.tenantId,
  );
  for (const [time_zone, expected] of [
    ["UTC", day],
    ["Asia/Tokyo", next],
    ["Asia/Calcutta", next],
    ["+02:00", next],
    ["-0200", day],
  ]) {
    const { days } = await account.api.call("GET /api/usage", { query: { time_zone, by: "member" } });
    expect(days, time_zone).toMatchObject([{ day: expected, name: account.email, requests: 4 }]);
  }

  const csv = await account.send("GET /api/usage.csv");
  expect(csv.headers.get("content-type")).toContain("text/csv");
  expect(csv.text.split("\r\n").sort()).toEqual([
    "",
    `${day},"'=SUM(A1),""x"";'@y",${usage.agents[1].id},llm/+unpriced,${account.email},1,0,11,7,0,0,unknown,1,0,1`,
    `${day},custom,${usage.agents[0].id},mock-1,${account.email},3,0,33,21,0,0,3.300000000,0,0,3`,
    expect.stringMatching(/^day,agent,agent_id,model,member,requests,/),
  ]);
});

test("a turn's call is audited with its figures, and its words only while the tenant keeps them", async () => {
  const { account } = await world.ready();
  await setPrice(account, "mock-1", 1, 1);
  const stored = async () =>
    JSON.stringify(await world.sql("select * from audit_events where tenant_id = $1", account.tenantId));
  const turn = await account.finished(await account.submit("the first secret"));
  const ofCall = { agent: "builtin", turn_id: turn.id, model: "mock-1", has_content: false };
  const events = await auditOf(account, { turn: turn.id });
  expect(events).toMatchObject([
    { ...ofCall, type: "request", detail: { endpoint: "/v1/chat/completions" } },
    {
      ...ofCall,
      type: "response",
      call_id: events[0].call_id,
      tokens_in: 11,
      tokens_out: 7,
      cost_usd: 0.000_018,
      latency_ms: expect.any(Number),
    },
  ]);
  expect(await stored()).not.toContain("secret");

  await account.send("PATCH /api/settings", { keep_prompts: true });
  await account.ask(`${"long ".repeat(40_000)}the second secret\0`);
  const contents = await Promise.all(
    (await auditOf(account)).map(
      async ({ id }) => (await account.api.call("GET /api/audit/{id}", { params: { id } })).event.content,
    ),
  );
  expect(contents).toEqual([
    null,
    null,
    expect.stringMatching(/^\{"model".*….*the second secret/),
    expect.stringMatching(/^echo: long .*…$/),
  ]);

  await account.send("PATCH /api/settings", { keep_prompts: false });
  expect((await auditOf(account)).map(({ has_content }) => has_content)).toEqual([
    false,
    false,
    false,
    false,
  ]);
  expect(await stored()).not.toContain("secret");

  await world.sql(
    "update audit_events set created_at = created_at - $1 where turn_id = $2",
    String(8 * DAY_MS),
    turn.id,
  );
  expect(await auditOf(account)).toHaveLength(4);
  await account.send("PATCH /api/settings", { audit_days: 7 });
  expect([(await auditOf(account)).length, JSON.parse(await stored()).length]).toEqual([2, 2]);
  expect((await totalsOf(account)).requests).toBe(2);
});
