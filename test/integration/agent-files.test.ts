import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../../src/limits.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();
const params = { agent: "Pip" };

async function withAgent(fields = { persona: {} }) {
  const { account, host, provider } = await world.ready();
  const { agent } = await account.api.call("POST /api/agents", {
    body: { name: "Pip", host: "test-host", ...fields },
  });
  const pathOf = (name) => join(host.homeOf(agent.id), "workspace", name);
  const list = async () => (await account.api.call("GET /api/agents/{agent}/files", { params })).files;
  const inHome = async (name) => (await list()).find(({ path }) => path === name)?.home;
  const put = (path, content, replaces = undefined) =>
    account.api.call("PUT /api/agents/{agent}/files", { params, body: { path, content, replaces } });
  await list();
  return { account, host, provider, agent, pathOf, list, inHome, put };
}

describe("seed files", () => {
  test("begin as the persona, and an edit reaches the next turn with no restart", async () => {
    const { account, provider, list, put, pathOf } = await withAgent({
      persona: { user_name: "Zoë", time_zone: "Asia/Tokyo" },
    });
    expect((await list()).map(({ path, home }) => `${path} ${home.status}`)).toEqual(
      ["AGENTS", "IDENTITY", "MEMORY", "SOUL", "USER"].map((name) => `${name}.md written`),
    );
    expect(readFileSync(pathOf("USER.md"), "utf8")).toBe("# User\n\n- Name: Zoë\n- Time zone: Asia/Tokyo\n");
    await account.ask("Hi", { model: "Pip" });
    const { container_name } = await account.agent("Pip");

    await put("SOUL.md", "Speak in rhyme");
    await account.ask("Hi", { model: "Pip" });
    expect(provider.calls.map(({ transcript }) => transcript[0].includes("Speak in rhyme"))).toEqual([
      false,
      true,
    ]);
    expect((await account.agent("Pip")).container_name).toBe(container_name);
  });

  test("never overwrite what the agent changed or deleted, unless that very version is named", async () => {
    const { account, host, inHome, put, pathOf } = await withAgent();
    writeFileSync(pathOf("MEMORY.md"), "Likes tea");
    rmSync(pathOf("AGENTS.md"));
    writeFileSync(pathOf("own.md"), "Was here first");
    for (const name of ["MEMORY.md", "AGENTS.md", "own.md"]) await put(name, "From the owner");
    await host.daemon.stop();
    await host.start();
    await account.ask("Hi", { model: "Pip" });
    const seen = await inHome("MEMORY.md");
    expect([seen, await inHome("AGENTS.md"), await inHome("own.md")]).toMatchObject([
      { status: "changed", current: "Likes tea" },
      { status: "deleted" },
      { status: "changed", current: "Was here first" },
    ]);

    writeFileSync(pathOf("MEMORY.md"), "Likes tea and cake");
    await put("MEMORY.md", "Edited", seen.version);
    const newer = await inHome("MEMORY.md");
    expect(newer.current).toBe("Likes tea and cake");
    await put("MEMORY.md", "Edited", newer.version);
    expect((await inHome("MEMORY.md")).status).toBe("written");
    expect(readFileSync(pathOf("MEMORY.md"), "utf8")).toBe("Edited");
  });

  test("that are edited or deleted with the host away are settled when it returns", async () => {
    const { account, host, list, put, pathOf } = await withAgent();
    writeFileSync(pathOf("MEMORY.md"), "Likes tea");
    await host.daemon.stop();
    await expect.poll(async () => (await account.hosts())[0].online).toBe(false);
    const text = "Ünï\0code 🦀\r\n";
    await put("skills/a b/SKILL.md", text);
    for (const path of ["MEMORY.md", "SOUL.md"])
      await account.api.call("DELETE /api/agents/{agent}/files", { params, query: { path } });
    expect((await list()).at(-1)).toMatchObject({ content: text, home: null });

    await host.start();
    await list();
    expect(readFileSync(pathOf("skills/a b/SKILL.md"), "utf8")).toBe(text);
    expect([existsSync(pathOf("SOUL.md")), existsSync(pathOf("MEMORY.md"))]).toEqual([false, true]);
  });

  test("are refused outside the workspace and past their limits, and at the limits arrive whole", async () => {
    const { account, put, list, pathOf } = await withAgent({
      instructions: "\u0001".repeat(LIMITS.instructionsCharacters),
    });
    for (const path of [
      "../host.key",
      "/etc/passwd",
      "a/../../b",
      "a//b",
      "a/",
      ".",
      "",
      "a\\b",
      "a\0b",
      "é".repeat(101),
    ])
      await expect(put(path, "x"), JSON.stringify(path)).rejects.toMatchObject({
        code: "invalid_request",
        param: "path",
      });
    await put("notes/a", "");
    for (const path of ["notes", "notes/a/b"])
      await expect(put(path, "x")).rejects.toThrow("cannot both exist");

    await put("large", "x".repeat(LIMITS.seedBytes));
    await expect(put("notes/a", "x")).rejects.toMatchObject({ param: "content" });
    for (let count = 2; count < LIMITS.seedFilesPerAgent; count++) await put(`file-${count}`, "");
    await expect(put("one-more", "")).rejects.toThrow("64 seed files");
    await list();
    expect(readFileSync(pathOf("large"))).toHaveLength(LIMITS.seedBytes);

    const persona = { time_zone: "Mars/Olympus" };
    expect((await account.send("POST /api/agents", { name: "x", persona })).error.param).toBe(
      "persona.time_zone",
    );
  });
});

test("a home is purged only on purpose, and only while its host can say that it is gone", async () => {
  const { account, host, agent, pathOf } = await withAgent();
  expect((await account.send(`DELETE /api/homes/${agent.id}`)).status).toBe(404);
  await host.daemon.stop();
  await expect.poll(async () => (await account.hosts())[0].online).toBe(false);
  expect((await account.send("DELETE /api/agents/Pip?purge=true")).error.code).toBe("host_offline");
  expect((await account.send("DELETE /api/agents/Pip")).status).toBe(204);
  expect((await account.send(`DELETE /api/homes/${agent.id}`)).error.code).toBe("host_offline");

  await host.start();
  expect((await account.api.call("GET /api/homes")).homes).toMatchObject([
    { id: agent.id, agent: "Pip", host_id: agent.host_id },
  ]);
  expect(existsSync(pathOf("SOUL.md"))).toBe(true);
  await account.api.call("DELETE /api/homes/{id}", { params: { id: agent.id } });
  expect([existsSync(host.homeOf(agent.id)), (await account.api.call("GET /api/homes")).homes]).toEqual([
    false,
    [],
  ]);
});
