import { chmodSync, existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, expect, inject, test } from "vitest";
import { useWorld } from "../support/world.ts";
import { oneLiner, startNodeMirror } from "./install/downloads.ts";
import { ADAS_HOME, newMachine, onMachines } from "./install/machine.ts";
import { inNamespace } from "./support/namespace.ts";
import { startPrivateEngine } from "./support/private-engine.ts";

/** The built-in agent's own image would need a registry. */
function withoutBuilds(state: string) {
  mkdirSync(state);
  writeFileSync(`${state}/config.toml`, 'builds = "none"\n');
}

onMachines("the install script, with a container engine", () => {
  const world = useWorld({ withDemoModel: true });
  let engine: Awaited<ReturnType<typeof startPrivateEngine>>;
  const containers = () => engine.docker.listContainers({ all: true });
  beforeAll(async () => {
    engine = await startPrivateEngine("docker", inject("scratch"));
    inNamespace("chgrp", "docker", engine.socket);
    chmodSync(engine.socket, 0o660);
  });
  afterAll(() => engine?.stop());

  test("--yes takes a bare machine to a chat in Docker, which an upgrade keeps and an uninstall removes", async () => {
    const [machine, account] = [newMachine({ node: "none", engines: [] }), await world.signUp()];
    const [{ env }, { command, token }] = [await startNodeMirror(), await oneLiner(account, "--yes")];
    withoutBuilds("/var/lib/rockpool");
    await machine.ok(command, { env });
    expect(machine.calls()).toMatch(/apt-get install .* docker\.io\n/);
    expect(machine.processes()).not.toContain(token);
    expect((await account.approved("Please write a file")).text).toContain("Wrote 22 bytes");
    expect((await account.agent()).engine).toBe("docker");

    const ids = async () => (await containers()).map(({ Id }) => Id).sort();
    const before = await ids();
    expect(before).toHaveLength(2);
    await machine.ok(command);
    expect(await account.ask("Now read the file")).toContain("# Hello from Rockpool");
    expect(await ids()).toEqual(before);

    await machine.ok("rockpool-uninstall");
    expect(await ids()).toEqual([]);
    expect(readdirSync("/var/lib/rockpool/agents")).toHaveLength(1);
  });

  test("DOCKER_HOST is carried over, and an ordinary user can purge homes that a container's user owns", async () => {
    const [machine, account] = [newMachine({ engines: ["docker"] }), await world.signUp()];
    const state = `${ADAS_HOME}/.rockpool`;
    inNamespace("usermod", "-aG", "docker", "ada");
    withoutBuilds(state);
    inNamespace("chown", "-R", "ada", state);
    await machine.ok((await oneLiner(account)).command, {
      as: "ada",
      env: { DOCKER_HOST: `unix://${engine.socket}` },
    });
    expect((await account.approved("Please write a file")).text).toContain("Wrote 22 bytes");
    expect(statSync(`${state}/agents/${(await account.agent()).id}/home`).uid).toBe(1000);

    await machine.ok("~/.local/bin/rockpool-uninstall --purge", { as: "ada" });
    expect([existsSync(state), await containers()]).toEqual([false, []]);
  });

  test("the daemon's user gets a socket of its own to Podman", async () => {
    const [machine, account] = [newMachine({ engines: [] }), await world.signUp()];
    // Its default storage cannot lie on an overlay.
    writeFileSync(
      "/etc/containers/storage.conf",
      '[storage]\ndriver = "vfs"\ngraphroot = "/var/lib/containers"\nrunroot = "/run/containers"\n',
    );
    await machine.ok((await oneLiner(account, "--engine podman")).command, { answers: ["y"] });
    expect(machine.calls()).toMatch(/apt-get install .* podman catatonit\n/);
    expect(await account.hosts()).toMatchObject([{ online: true, engines: ["podman"] }]);
    expect(await machine.ok("systemd-analyze verify /etc/systemd/system/rockpool*")).toBe("");
    await machine.ok("rockpool-uninstall");
    expect(machine.changes()).not.toContain("rockpool-podman");
  });
});
