import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { addBackend } from "../support/backend.ts";
import { cliFor } from "../support/cli.ts";
import { asRunner, nextApproval } from "../support/mcp.ts";
import { startRockpool } from "../support/program.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();
const COUNT = { command: "echo once >> count.txt" };

/** An agent that is asked about every command, and what the tests do to it. */
async function ready() {
  const { account, provider, host } = await world.ready();
  const { agent } = await account.api.call("POST /api/agents", {
    body: { name: "builtin", autonomy: "full" },
  });
  const counter = join(host.homeOf(agent.id), "workspace/count.txt");
  const turns = async () => (await account.api.call("GET /api/turns")).turns;
  return {
    account,
    provider,
    host,
    turns,
    counted: () => (existsSync(counter) ? readFileSync(counter, "utf8") : ""),
    status: async ({ id }) =>
      (await account.api.call("GET /api/approvals/{id}", { params: { id } })).approval.status,
    answer: ({ id }, action = "approve", body = {}) =>
      account.send(`POST /api/approvals/${id}/${action}`, body),
    willCall: (tool = "shell", input: object = COUNT) =>
      provider.hold().then((call) => void call.toolCall(tool, input).finish()),
    async kill() {
      await host.daemon.stop("SIGKILL");
      await expect.poll(async () => (await account.hosts())[0].online).toBe(false);
    },
  };
}

test("an approval outlives a killed daemon and a Worker restart, and covers its exact call once", async () => {
  const { account, provider, host, turns, counted, answer, willCall, kill } = await ready();
  void willCall();
  const policy = { never_allow: ["file_write"] };
  const first = await account.submit("Count the limpets", { agent: "builtin", session: "tide", policy });
  const asked = await nextApproval(account);
  await kill();
  await host.start();
  expect((await account.finished(first)).status).toBe("interrupted");
  await world.stack.reloadWorker();
  expect([await nextApproval(account), counted()]).toEqual([asked, ""]);

  await account.send("PATCH /api/settings", { spending_stopped: true });
  expect((await answer(asked)).status, "what refuses a turn leaves it pending").toBe(402);
  await account.send("PATCH /api/settings", { spending_stopped: false });

  const other = { command: "echo other >> count.txt" };
  for (const input of [other, COUNT, COUNT]) void willCall("shell", input);
  const answers = await Promise.all([answer(asked), answer(asked)]);
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 409]);
  for (const [input, written] of [
    [other, ""],
    [COUNT, "once\n"],
  ]) {
    const again = await nextApproval(account);
    expect([again.arguments, counted()]).toEqual([JSON.stringify(input), written]);
    await answer(again, "deny");
  }

  const [sequel, ...earlier] = await turns();
  expect([(await account.finished(sequel.id)).status, earlier.length]).toEqual(["completed", 1]);
  expect(counted()).toBe("once\n");
  const told = provider.calls[1];
  expect(told.transcript.join("\n")).toContain("user: Count the limpets");
  expect(told.lastText).toContain(`shell ${asked.arguments}`);
  const offered = told.body.tools.map((tool) => tool.function.name);
  expect([offered.includes("file_read"), offered.includes("file_write")]).toEqual([true, false]);
});

test("a yes that is given while the daemon is down is acted on when it returns, and one that it heard is not repeated", async () => {
  const { account, provider, host, turns, counted, answer, willCall, kill } = await ready();
  void willCall();
  await account.submit("Count");
  const asked = await nextApproval(account);
  await kill();
  await answer(asked);
  void willCall();
  const afterTheCall = provider.hold();
  await host.start();
  (await afterTheCall).text("Counted").finish();
  expect((await account.finished((await turns())[0].id)).text).toBe("Counted");
  expect(counted()).toBe("once\n");

  void willCall();
  const heard = await account.submit("Count again");
  const acted = provider.hold();
  await answer(await nextApproval(account));
  await acted;
  await kill();
  await host.start();
  expect((await account.finished(heard)).status).toBe("interrupted");
  expect([(await turns())[0].id, counted()]).toEqual([heard, "once\nonce\n"]);
});

test("a question outlives a stopped daemon, and the command line says how to answer it", async () => {
  const { account, provider, host, willCall } = await ready();
  void willCall("ask_user", { question: "Which pool?" });
  const cli = cliFor(account);
  const chat = startRockpool(["chat", "Survey"], { env: cli.env });
  await chat.says(/rockpool approvals answer/);
  await host.daemon.stop();
  const [, id] = await chat.says(/still waits for you.*rockpool approvals answer (\w+)/);
  const told = provider.hold();
  await cli.ok("approvals", "answer", id, "The deep one");
  await host.start();
  expect((await told).lastText).toContain("You asked: Which pool?\nMy answer: The deep one");
});

test("a platform tool's approval is spent in the turn that follows, and not by a call that the old one left", async () => {
  const { account, provider, host, answer, willCall, kill } = await ready();
  const names = async () => (await account.api.call("GET /api/agents")).agents.map(({ name }) => name);
  await account.send("PATCH /api/agents/builtin", { autonomy: "supervised" });
  void willCall("spawn_agent", { name: "one" });
  await account.submit("Hire");
  const asked = await nextApproval(account);
  await kill();
  await host.start();
  await account.finished(asked.turn_id);
  void willCall("spawn_agent", { name: "one" });
  const spawned = provider.hold();
  await answer(asked);
  (await spawned).text("Hired").finish();
  expect(await names()).toEqual(["builtin", "one"]);

  await addBackend(account);
  const runner = await asRunner(account, "custom");
  const held = provider.hold();
  const turn = await account.submit("ask the model twice", { agent: "custom" });
  const streamed = await held;
  const left = runner.client.callTool({ name: "spawn_agent", arguments: { name: "two" } }).catch(String);
  const outliving = await nextApproval(account);
  streamed.text("Half").response.end();
  expect((await account.finished(turn)).status).toBe("interrupted");
  expect((await answer(outliving)).status).toBe(200);
  expect(await left).toContain("cancelled");
  expect(await names()).toEqual(["builtin", "one", "custom"]);
});

test("a no, a retry, stopping the agent and revoking its host each end one that outlived its turn", async () => {
  const { account, host, turns, counted, status, answer, willCall, kill } = await ready();
  const conversation = await account.newConversation();
  async function outlived(where: object = { agent: "builtin" }) {
    void willCall();
    const turn = await account.submit("Count", where);
    const asked = await nextApproval(account);
    await host.daemon.stop();
    await account.finished(turn);
    await host.start();
    expect(await status(asked)).toBe("pending");
    return asked;
  }

  const denied = await outlived();
  await answer(denied, "deny");
  expect(await turns()).toHaveLength(1);

  const retried = await outlived({ conversation_id: conversation });
  await account.send(`POST /api/conversations/${conversation}/retry`);
  expect(await status(retried)).toBe("cancelled");
  await account.finished((await turns())[0].id);

  const stopped = await outlived();
  await account.send("POST /api/agents/stop", { agents: ["builtin"] });
  expect(await status(stopped)).toBe("cancelled");

  void willCall();
  const bare = account.stream("Count");
  const unheard = await nextApproval(account);
  await host.daemon.stop();
  await bare.ended;
  expect(await status(unheard), "a caller of /v1 has its error, and may ask again").toBe("cancelled");
  await host.start();

  const revoked = await outlived();
  await kill();
  await account.send(`DELETE /api/hosts/${(await account.hosts())[0].id}`);
  expect([await status(revoked), counted()]).toEqual(["cancelled", ""]);
});
