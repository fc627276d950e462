import { expect, test } from "vitest";
import { addProvider, auditOf, HELLO, readyGateway, setPrice, totalsOf } from "../support/gateway.ts";
import { useWorld } from "../support/world.ts";

// Only a stream with a fallback behind it gets as little as this. Every other call gets ten times as long.
const world = useWorld({ settings: { MODEL_TIMEOUT_SECONDS: "3" } });
const MAIN = { ...HELLO, model: undefined };

async function withFallback() {
  const ready = await readyGateway(world);
  const spare = await addProvider(ready.account, "spare");
  spare.answer = (call) => call.text("From the spare").finish();
  await ready.runner.change({ models: { fallback: ["unset/x", "spare/s"] } });
  /** Setting the key again ends a cool-down. */
  const renew = () => ready.account.setVariable("LLM_API_KEY", ready.provider.key);
  return { ...ready, spare, renew };
}

test("a call fails over on 408, 429, 5xx, a timeout or a break, before the first byte", async () => {
  const { account, provider, runner, renew } = await withFallback();
  const failures = {
    http_408: (call) => call.refuse(408, "Slow"),
    http_429: (call) => call.refuse(429, "Busy"),
    http_500: (call) => call.refuse(500, "Oops"),
    http_529: (call) => call.refuse(529, "Overloaded"),
    http_502: (call) => call.raw(': wait\n\ndata: {"error":{"code":502,"message":"Upstream"}}\n\n'),
    stream_cut: (call) => call.raw(": wait\n\n").response.end(),
    unreachable: (call) => call.cut(),
    timeout: () => {},
  };
  for (const fail of Object.values(failures)) {
    await renew();
    provider.answer = fail;
    expect((await runner.post({ ...MAIN, stream: true })).text).toContain("From the spare");
  }
  const failovers = (await auditOf(account, { type: "failover" })).map(({ detail }) => detail);
  expect(failovers.map(({ reason }) => reason)).toEqual(Object.keys(failures));
  expect(failovers[0]).toMatchObject({ from_model: "mock-1", to_model: "spare/s" });
  expect((await auditOf(account)).slice(0, 5).map(({ type, status_code }) => [type, status_code])).toEqual([
    ["request", null],
    ["error", 408],
    ["failover", null],
    ["request", null],
    ["response", 200],
  ]);
  await expect.poll(() => provider.calls.at(-1).wasAbandoned).toBe(true);
});

test("it does not on 400, 401 or 404, nor after the first byte", async () => {
  const { provider, spare, runner } = await withFallback();
  for (const [status, code] of [
    [400, "provider_rejected"],
    [401, "provider_key_refused"],
    [404, "provider_error"],
  ]) {
    provider.answer = (call) => call.refuse(status, "No");
    expect((await runner.post(MAIN)).error.code).toBe(code);
  }
  provider.answer = (call) => call.text("Half").response.end();
  expect((await runner.post({ ...MAIN, stream: true })).text).toMatch(/Half.*turn_interrupted/s);
  expect([provider.calls.length, spare.calls.length]).toEqual([4, 0]);
});

test("a model rests for as long as Retry-After says, and is then used again", async () => {
  const { account, provider, spare, runner, renew } = await withFallback();
  void provider.hold().then((call) => call.refuse(429, "Busy", { "retry-after": "1" }));
  const began = Date.now();
  await expect.poll(async () => (await runner.post(MAIN)).text, { interval: 200 }).toContain("echo: Hi");
  expect(Date.now() - began).toBeGreaterThanOrEqual(1_000);
  expect(provider.calls).toHaveLength(2);

  await renew();
  provider.answer = (call) =>
    call.refuse(503, "Down", { "retry-after": new Date(Date.now() + 600_000).toUTCString() });
  for (const _call of [1, 2]) expect((await runner.post(MAIN)).text).toContain("From the spare");
  expect((await auditOf(account, { type: "failover" })).at(-1).detail.reason).toBe("cooling_down");

  spare.answer = (call) => call.refuse(429, "Busy", { "retry-after": "300" });
  const [last, resting] = [await runner.post(MAIN), await runner.post(MAIN)];
  expect([last.status, last.headers.get("retry-after")]).toEqual([429, "300"]);
  expect([resting.status, resting.error.message]).toEqual([
    429,
    expect.stringContaining("asked for a pause"),
  ]);
  expect(Number(resting.headers.get("retry-after"))).toBeLessThanOrEqual(300);
  expect(provider.calls).toHaveLength(3);
});

test("a host-side provider is called by the host, if it allows that, under the same budget and audit", async () => {
  const { account, provider, spare, runner, host } = await withFallback();
  const lan = await addProvider(account, "lan");
  await account.setVariable("LAN_HOST_SIDE", "yes");
  await setPrice(account, "lan/m", 1_000, 1_000);
  await runner.change({ models: { primary: "lan/m", fallback: ["spare/s", "lan/last"] } });

  const line = `providers = ["${new URL(lan.url).host}"]`;
  expect((await runner.post(MAIN)).error).toMatchObject({
    code: "host_refused",
    message: expect.stringContaining(line),
  });
  expect(lan.calls).toEqual([]);
  host.configure(line);
  await expect.poll(async () => (await account.hosts())[0].ceilings.providers).toHaveLength(1);

  expect(await runner.anthropic.messages.stream({ ...HELLO, max_tokens: 9 }).finalText()).toBe("echo: Hi");
  expect(lan.calls[0].headers["cf-worker"], "workerd adds this header").toBeUndefined();
  expect((await auditOf(account, { type: "response" }))[0]).toMatchObject({
    model: "lan/m",
    cost_usd: 0.018,
  });

  // From the host to the cloud, and back.
  for (const failing of [lan, spare]) void failing.hold().then((call) => call.refuse(500, "Down"));
  expect((await runner.post(MAIN)).text).toContain("echo: Hi");
  expect([lan.calls.map(({ body }) => body.model), spare.calls[0].headers["cf-worker"]]).toEqual([
    ["m", "m", "last"],
    expect.any(String),
  ]);

  await runner.change({ budget: { max_requests: 2, window: "1h" } });
  expect((await runner.post({ ...HELLO, model: "lan/last" })).status).toBe(402);
  expect([(await totalsOf(account)).requests, provider.calls.length]).toEqual([2, 0]);
});
