import { describe, expect, test } from "vitest";
import { startProvider } from "../support/provider.ts";
import { newIdentity, scriptedHost } from "../support/scripted-host.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();
const COMPLETED = { status: "completed", finish_reason: "stop", error: null };
const texts = (...pieces: string[]) => pieces.map((text) => ({ type: "text", text }));

async function withHost() {
  const [account, provider] = [await world.signUp(), await startProvider()];
  await account.useProvider(provider);
  return { account, provider, host: await scriptedHost(account) };
}

describe("the challenge", () => {
  test("is not passed with another key, an old answer, or none", async () => {
    const { account, host } = await withHost();
    const earlier = await (await host.dial()).take("challenge");
    for (const answer of [
      (nonce) => host.hello(nonce, newIdentity().privateKey),
      () => host.hello(earlier.nonce),
      (nonce) => ({ ...host.hello(nonce), signature: "" }),
      (nonce) => ({ ...host.hello(nonce), gateway_secret_hash: "0".repeat(64) }),
      () => ({ type: "reply", id: "x", output: null, error: null }),
    ]) {
      const link = await host.dial();
      link.send(answer((await link.take("challenge")).nonce));
      await expect.poll(() => link.closeCode).toBe(4401);
      expect(link.received).toEqual([]);
    }
    expect((await account.hosts())[0].online).toBe(false);
  });

  test("guards model calls too: the host's token alone buys none", async () => {
    const { account, provider, host } = await withHost();
    await host.connect();
    await account.submit("Hi");
    const headers = {
      ...host.headers,
      "rockpool-call": JSON.stringify({
        caller: { agent: (await account.agent()).id, turns: [], repeats: 0 },
        tried: [],
      }),
    };
    const call = (secret) =>
      world.send("POST /host/gateway/v1/chat/completions", {
        body: { messages: [{ role: "user", content: "Hi" }] },
        headers: { ...headers, "rockpool-gateway-secret": secret },
      });
    expect([(await call("a guess")).status, provider.calls.length]).toEqual([401, 0]);
    expect([(await call(host.secret)).status, provider.calls.length]).toEqual([200, 1]);
  });
});

test.each([
  ["0", "Upgrade `rockpool` on the host"],
  ["2", "Upgrade the control plane"],
])("protocol %s is refused with: %s", async (version, remedy) => {
  const { host } = await withHost();
  expect((await host.dial({ "rockpool-protocol": version })).refusal).toMatchObject({
    status: 426,
    error: { message: expect.stringContaining(remedy) },
  });
});

test("the close of an old socket, or of an unproven one, leaves a reconnected host online", async () => {
  const { account, host } = await withHost();
  const [old, current] = [await host.connect(), await host.connect()];
  await expect.poll(() => old.closeCode).toBe(4409);
  const unproven = await host.dial();
  unproven.socket.close();
  await expect.poll(() => unproven.closeCode).toBeDefined();

  expect((await account.hosts())[0].online).toBe(true);
  const turn = await account.submit("Hi");
  expect(await current.take("turn.start")).toMatchObject({ turn });
});

test("repeated events are dropped, a gap is asked for again, and the first end stands", async () => {
  const { account, host } = await withHost();
  const link = await host.connect();
  const turn = await account.submit("Hi");
  const events = (seq, ...pieces) =>
    link.send({ type: "turn.events", turn, seq, events: texts(...pieces), wants_credit: false });
  events(1, "a", "b");
  events(2, "b", "c");
  events(5, "e");
  link.send({ type: "turn.end", turn, count: 5, outcome: COMPLETED });
  expect(await link.take("turn.replay")).toMatchObject({ turn, after: 3 });
  expect(await account.turn(turn)).toMatchObject({ status: "running", text: "abc" });

  events(4, "d", "e");
  link.send({ type: "turn.end", turn, count: 5, outcome: COMPLETED });
  link.send({ type: "turn.end", turn, count: 5, outcome: { ...COMPLETED, status: "failed" } });
  await link.take("turn.drop");
  expect(await account.turn(turn)).toMatchObject({ status: "completed", text: "abcde" });
});

test("a host cannot speak for another's turn, and its nonsense closes only its own link", async () => {
  const { account, host } = await withHost();
  const link = await host.connect();
  const turn = await account.submit("Hi");
  const other = await (await scriptedHost(account)).connect();
  other.send({ type: "turn.events", turn, seq: 1, events: texts("Forged"), wants_credit: false });
  other.send({ type: "turn.end", turn, count: 0, outcome: COMPLETED });
  other.socket.send("{not json");
  await expect.poll(() => other.closeCode).toBe(4400);

  link.send({ type: "from.a.later.release" });
  link.send({ type: "turn.events", turn, seq: 1, events: texts("Real"), wants_credit: true });
  expect(await link.take("turn.credit")).toMatchObject({ seq: 1 });
  expect(await account.turn(turn)).toMatchObject({ status: "running", text: "Real" });
});
