import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { findProgram, requires } from "../support/requires.ts";
import { scratchFolder } from "../support/scratch.ts";
import { playTrace, readTraces } from "../support/trace.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();

const PNG = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==",
  "base64",
);

async function withAgent(fields = {}) {
  const { account, provider, host } = await world.ready();
  const { agent } = await account.api.call("POST /api/agents", { body: { name: "builtin", ...fields } });
  const workspace = join(host.homeOf(agent.id), "workspace");
  mkdirSync(workspace, { recursive: true });

  /** Starts a turn whose model makes these calls in one step. */
  function start(calls: [string, object][], where = {}) {
    provider.answer = (reply) => reply.text("Done").finish();
    void provider
      .hold()
      .then((reply) => calls.reduce((each, call) => each.toolCall(...call), reply).finish());
    return account.submit("Use tools", { agent: "builtin", ...where });
  }
  /** Waits for the turn's first approval, and approves it after `meanwhile`. */
  async function approve(id: string, meanwhile: () => unknown = () => {}) {
    for await (const event of account.api.events("GET /api/turns/{id}/events", { params: { id } })) {
      if (event.type !== "approval") continue;
      await meanwhile();
      return account.api.call("POST /api/approvals/{id}/approve", { params: { id: event.id }, body: {} });
    }
    throw new Error("Nobody was asked");
  }
  const results = async (id: string) =>
    (await account.events(id)).filter(({ type }) => type === "tool_result");
  const outputs = async (id: string) => (await results(id)).map(({ output }) => output);
  return { account, provider, workspace, start, approve, results, outputs };
}

test.for(readTraces())("trace $name: $about", async (trace) =>
  playTrace(await world.ready(), trace.name, trace),
);

test("no path or link leads a file tool outside, or tells what is there", async () => {
  const { workspace, start, results, outputs } = await withAgent({ autonomy: "full" });
  const outside = scratchFolder("outside");
  writeFileSync(join(outside, "secret.txt"), "classified");
  mkdirSync(`${workspace}-twin`);
  symlinkSync(workspace, join(outside, "way-back"));
  symlinkSync(outside, join(workspace, "folder-link"));
  symlinkSync(join(outside, "secret.txt"), join(workspace, "file-link"));
  symlinkSync(join(outside, "new.txt"), join(workspace, "dangling"));
  symlinkSync("circle", join(workspace, "circle"));

  const paths = [
    ...["../../../../host.key", "../workspace-twin/x", "~", "/", "circle"],
    ...["secret.txt", "absent", "secret.txt/x", "way-back/x"].map((name) => join(outside, name)),
    ...[
      "folder-link/secret.txt",
      "folder-link/deep/x",
      "folder-link/..",
      "file-link",
      "dangling",
      "dangling/x",
    ],
  ];
  const rest = { content: "x", old_text: "c", new_text: "x", pattern: "c" };
  const tools = ["file_read", "file_write", "file_edit", "file_list", "file_search", "file_share"];
  const calls = paths.flatMap((path) => tools.map((tool): [string, object] => [tool, { path, ...rest }]));
  const told = (await outputs(await start(calls))).map((output) => output.replace(/`.*`/, "PATH"));
  expect(told).toEqual(
    calls.map(() => "Blocked. The agent's policy does not allow PATH, which is outside the workspace."),
  );
  expect([readdirSync(outside), readdirSync(`${workspace}-twin`)]).toEqual([["secret.txt", "way-back"], []]);
  expect(readFileSync(join(outside, "secret.txt"), "utf8")).toBe("classified");

  const id = await start([
    ["file_search", { pattern: "classified" }],
    ["file_read", { path: "a\0b" }],
    ["file_write", { path: "..dots/ok", content: "" }],
  ]);
  expect(await results(id)).toMatchObject([
    { output: "Nothing matches." },
    { output: "A path cannot hold NUL." },
    { is_error: false },
  ]);
});

test("a call is judged again after its approval, and one too long to show is refused", async () => {
  const { account, workspace, start, approve, outputs } = await withAgent();
  const outside = scratchFolder("outside");
  const relinked = await start([["file_write", { path: "out/a", content: "x" }]]);
  await approve(relinked, () => symlinkSync(outside, join(workspace, "out")));
  expect(await outputs(relinked)).toEqual([expect.stringMatching(/^Blocked.*outside the workspace/)]);

  expect(await outputs(await start([["file_write", { path: "a", content: "x".repeat(140_000) }]]))).toEqual([
    expect.stringContaining("smaller calls"),
  ]);

  const tightened = await start([["file_write", { path: "a", content: "x" }]]);
  await approve(tightened, () =>
    account.api.call("PATCH /api/agents/{agent}", {
      params: { agent: "builtin" },
      body: { autonomy: "read_only" },
    }),
  );
  expect(await outputs(tightened)).toEqual([expect.stringMatching(/^Blocked.*read_only/)]);
  expect([readdirSync(outside), readdirSync(workspace)]).toEqual([[], ["out"]]);
});

test("a message steers a turn at its next step", async () => {
  const { account, provider, start, approve } = await withAgent();
  const first = await start([["file_write", { path: "a", content: "x" }]], { session: "s" });
  let second: string;
  await approve(first, async () => {
    second = await account.submit("Stop there", { agent: "builtin", session: "s" });
  });
  expect(await account.finished(first)).toMatchObject({
    status: "completed",
    finish_reason: "stop",
    text: "",
  });
  expect((await account.finished(second)).text).toBe("Done");
  expect(provider.calls.map(({ transcript }) => transcript)).toEqual([
    ["user: Use tools"],
    ["user: Use tools", "assistant: ", "tool: Wrote 1 bytes to a.", "user: Stop there"],
  ]);
});

test("files go both ways, and the model sees the latest images if it can", async () => {
  const { account, provider, start, outputs } = await withAgent();
  const { attachment } = (await account.send("POST /api/attachments?name=dot.png", PNG)).json;
  const look: [string, object] = ["file_read", { path: "uploads/dot.png" }];
  const id = await start([look, look, look, ["file_share", look[1]]], { attachments: [attachment.id] });
  const shared = (await account.events(id)).find(({ type }) => type === "file");
  expect(shared).toMatchObject({
    name: "dot.png",
    media_type: "image/png",
    tool_call_id: expect.any(String),
  });
  const download = await fetch(`${world.url}/api/attachments/${shared.id}`, {
    headers: { cookie: account.cookie },
  });
  expect(Buffer.from(await download.arrayBuffer())).toEqual(PNG);
  const image = {
    role: "user",
    content: [{ type: "text" }, { image_url: { url: `data:image/png;base64,${PNG.toString("base64")}` } }],
  };
  expect(provider.calls[1].body.messages.slice(-4)).toMatchObject([
    { role: "tool" },
    { content: expect.stringContaining("only the latest") },
    image,
    image,
  ]);

  void provider.hold().then((reply) => reply.toolCall(...look).finish());
  provider.answer = (reply) =>
    reply.sent.includes("image_url") ? reply.refuse(400, "No images") : reply.text(reply.lastText).finish();
  const blind = await account.submit("Look");
  expect(await outputs(blind)).toEqual([`An image (image/png, ${PNG.length} bytes).`]);
  expect(await account.turn(blind)).toMatchObject({
    status: "completed",
    text: expect.stringContaining("refused it"),
  });
});

test("a long file is read in whole characters, and long results give way when the window is full", async () => {
  const { account, provider, workspace, start, outputs } = await withAgent({ context_tokens: 4_000 });
  const content = `a${"海".repeat(15_000)}`;
  writeFileSync(join(workspace, "long.txt"), content);
  writeFileSync(join(workspace, "utf16.txt"), "\ufeff海", "utf16le");
  const id = await start(
    [
      ["file_read", { path: "long.txt" }],
      ["file_read", { path: "long.txt", offset: 29_998 }],
      ["file_read", { path: "utf16.txt" }],
    ],
    { session: "s" },
  );
  const [first, second, third] = await outputs(id);
  expect(first.replace("\n[The file has 45001 bytes. Read on with offset 29998.]", "") + second).toBe(
    content,
  );
  expect(third).toBe("海");

  void provider.hold().then((reply) => reply.toolCall("file_read", { path: "long.txt" }).finish());
  provider.answer = (reply) =>
    reply.lastText.length > 1_000
      ? reply.refuse(400, "This model's maximum context length is 8 tokens")
      : reply.text(reply.lastText).finish();
  const next = await account.finished(await account.submit("Again", { agent: "builtin", session: "s" }));
  expect(provider.calls[2].transcript[0]).toBe("user: Use tools");
  expect(next.text).toMatch(/^a海+…\n\[The rest is left out/);
});

describe("a command", () => {
  requires(
    existsSync("/proc/self/environ") && findProgram("setsid") && findProgram("git"),
    "It needs Linux and git",
  );

  test("gets granted secrets, which the model does not, and no token of the runner's", async () => {
    const { account, provider, start, approve, outputs } = await withAgent({ secrets: ["GH_TOKEN"] });
    const token = "ghp_0123456789abcdefghij";
    await account.setVariable("GH_TOKEN", token);
    const ask = (host: string) => `printf 'url=https://${host}\\n\\n' | git credential fill`;
    const id = await start([
      ["shell", { command: `env; ${ask("github.com")}; ${ask("example.com")} 2>&1 | grep -c password` }],
    ]);
    await approve(id);
    const [output] = await outputs(id);
    expect(output).toMatch(/^GH_TOKEN=\[secret\]$.*^username=x-access-token\npassword=\[secret\]\n0$/ms);
    expect(output).toMatch(/^HTTPS_PROXY=http:\/\/runner:\[secret\]@/m);
    expect(output).not.toContain("LLM_");
    expect(provider.calls[1].sent).not.toContain(token);
  });

  test("leaves nothing running when it exits, is cancelled or loses its runner", async () => {
    const { account, workspace, start, approve } = await withAgent();
    const isRunning = (pid: string) => {
      try {
        return !/\) [ZX]/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
      } catch {
        return false;
      }
    };
    const ends = {
      exits: () => writeFileSync(join(workspace, "exits.go"), ""),
      cancelled: (id: string) => account.api.call("POST /api/turns/{id}/cancel", { params: { id } }),
      stopped: () => account.api.call("DELETE /api/runners/{model}", { params: { model: "builtin" } }),
    };
    for (const [name, end] of Object.entries(ends)) {
      const strays = `env -i sleep 600 & echo $! > ${name}; setsid sh -c 'echo $$ >> ${name}; exec sleep 600' &`;
      const id = await start([
        ["shell", { command: `${strays} until [ -e ${name}.go ]; do sleep 0.02; done` }],
      ]);
      await approve(id);
      const pids = () => readFileSync(join(workspace, name), "utf8").trim().split("\n");
      await expect.poll(() => pids().map(isRunning)).toEqual([true, true]);
      await end(id);
      await expect.poll(() => pids().filter(isRunning), { message: name }).toEqual([]);
      await account.finished(id);
    }
  });
});
