import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "vitest";
import * as z from "zod";
import { replyParts } from "../../src/turns/reply.ts";
import type { World } from "./world.ts";

const TRACES = join(import.meta.dirname, "..", "traces");

/** What to expect. Objects match in part, and a string between slashes is a regular expression. */
const Expected = z.unknown();
const Fields = z.record(z.string(), z.unknown());

const Call = z.strictObject({
  tool: z.string(),
  input: Fields,
  /** A person is asked, and does this. `approval` is what they are shown. */
  answer: z.enum(["approve", "always", "deny", "ignore"]).optional(),
  reason: z.string().optional(),
  approval: Expected.optional(),
  /** With none, the call must have neither run nor been blocked. */
  decision: z.enum(["allowed", "blocked"]).optional(),
  /** What the model is told: of a success, or of a failure. */
  output: z.string().optional(),
  error: z.string().optional(),
  diff: z.string().optional(),
});

/** One reply of the model. `system` and `tools` are what it must have been given. */
const Step = z.strictObject({
  system: z.string().optional(),
  tools: z.array(z.string()).optional(),
  text: z.string().optional(),
  calls: z.array(Call).default([]),
});

/** A script for the model and the person. The loop, the tools and everything between are real. */
const Trace = z.strictObject({
  version: z.literal(1),
  about: z.string(),
  agent: Fields,
  /** The workspace before, by path. */
  files: z.record(z.string(), z.string()).default({}),
  turns: z.array(
    z.strictObject({
      message: z.string(),
      policy: Fields.optional(),
      steps: z.array(Step),
      ends: Fields.default({ status: "completed" }),
      /** Null for a file that must not exist. */
      files: z.record(z.string(), z.string().nullable()).default({}),
    }),
  ),
});
type Trace = z.infer<typeof Trace>;

type Ready = Awaited<ReturnType<World["ready"]>>;

export function readTraces() {
  return readdirSync(TRACES).map((file) => ({
    name: file.replace(/\.json$/, ""),
    ...Trace.parse(JSON.parse(readFileSync(join(TRACES, file), "utf8"))),
  }));
}

function matcher(expected: unknown) {
  if (typeof expected === "string" && /^\/.+\/$/s.test(expected))
    return expect.stringMatching(new RegExp(expected.slice(1, -1), "s"));
  if (Array.isArray(expected)) return expected.map(matcher);
  if (typeof expected !== "object" || expected === null) return expected;
  return Object.fromEntries(Object.entries(expected).map(([name, value]) => [name, matcher(value)]));
}

async function answerApproval({ account }: Ready, id: string, call: z.infer<typeof Call>) {
  expect(call?.answer, `${call?.tool} was asked about`).toBeDefined();
  const params = { id };
  const { approval } = await account.api.call("GET /api/approvals/{id}", { params });
  expect(JSON.parse(approval.arguments)).toEqual(call.input);
  expect(approval).toMatchObject(matcher(call.approval ?? {}));
  if (call.answer === "deny")
    await account.api.call("POST /api/approvals/{id}/deny", { params, body: { reason: call.reason } });
  else if (call.answer !== "ignore")
    await account.api.call("POST /api/approvals/{id}/approve", {
      params,
      body: { always: call.answer === "always" },
    });
}

async function playTurn(
  ready: Ready,
  agent: string,
  { message, policy, steps, ends }: Trace["turns"][number],
) {
  const { account, provider } = ready;
  provider.calls.length = 0;
  provider.answer = (reply) => {
    const step = steps[provider.calls.length - 1];
    if (!step) return reply.refuse(400, "The trace has no more steps");
    if (step.text) reply.text(step.text);
    for (const { tool, input } of step.calls) reply.toolCall(tool, input);
    reply.finish();
  };

  const calls = steps.flatMap((step) => step.calls);
  const params = { id: await account.submit(message, { agent, policy }) };
  const events = [];
  const asked = new Set<string>();
  const callParts = () => replyParts(events).filter((part) => part.type === "tool_call");
  for await (const event of account.api.events("GET /api/turns/{id}/events", { params })) {
    events.push(event);
    if (event.type !== "approval" || event.status !== "pending") continue;
    asked.add(event.tool_call_id);
    await answerApproval(
      ready,
      event.id,
      calls[callParts().findIndex(({ id }) => id === event.tool_call_id)],
    );
  }

  const happened = callParts().map(({ id, name, result }) => ({
    tool: name,
    wasAsked: asked.has(id),
    decision: events.find((event) => event.type === "tool_decision" && event.id === id)?.decision,
    result,
  }));
  expect(happened).toMatchObject(
    calls.map(({ tool, answer, decision, output, error, diff }) => ({
      tool,
      wasAsked: answer !== undefined,
      decision,
      result: matcher({ output: output ?? error, is_error: error !== undefined, ...(diff && { diff }) }),
    })),
  );
  expect(await account.turn(params.id)).toMatchObject(matcher(ends));
  expect(provider.calls).toHaveLength(steps.length);
  steps.forEach(({ system, tools }, index) => {
    const { messages, tools: offered = [] } = provider.calls[index].body;
    if (system) expect(messages[0]).toEqual({ role: "system", content: matcher(system) });
    if (tools) expect(offered.map((tool) => tool.function.name)).toEqual(tools);
  });
  // The model was told just what the events show.
  const told = provider.calls.at(-1).body.messages.filter(({ role }) => role === "tool");
  const answered = happened.slice(0, calls.length - steps.at(-1).calls.length);
  expect(told.map(({ content }) => content)).toEqual(answered.map(({ result }) => result.output));
}

export async function playTrace(ready: Ready, name: string, trace: Trace) {
  const { agent } = await ready.account.api.call("POST /api/agents", { body: { name, ...trace.agent } });
  const pathOf = (path: string) => join(ready.host.homeOf(agent.id), "workspace", path);
  for (const [path, content] of Object.entries(trace.files)) {
    mkdirSync(dirname(pathOf(path)), { recursive: true });
    writeFileSync(pathOf(path), content);
  }
  for (const turn of trace.turns) {
    await playTurn(ready, name, turn);
    const found = Object.keys(turn.files).map((path) => [
      path,
      existsSync(pathOf(path)) ? readFileSync(pathOf(path), "utf8") : null,
    ]);
    expect(Object.fromEntries(found)).toEqual(turn.files);
  }
}
