import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "smol-toml";
import { describe, expect, test } from "vitest";
import { BackendDefinition } from "../../src/backends/definition.ts";
import { grantRefusal } from "../../src/hosts/grants.ts";
import { addBackend, inspectRunner } from "../support/backend.ts";
import { TestHost } from "../support/host.ts";
import { stillRunning } from "../support/program.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();
const refusalOf = async (account) => (await account.agent("custom")).refusal;

describe("each ceiling names the line that would allow more", () => {
  const CEILINGS = {
    images: ["example/*", "docker.io/library/node"],
    builds: "shipped",
    published_ports: ["8000-8009", "0.0.0.0:443"],
    mounts: ["/srv/read", "/srv/write:rw"],
    gpus: false,
    extra_networks: ["sidecars"],
    private_destinations: ["10.1.0.0/16"],
    memory_mb: 900,
    max_runners: 1,
  };
  const port = (host_port, address) => ({ ports: [{ host_port, port: 80, address }] });
  const mount = (source, read_only) => ({ mounts: [{ source, target: "/mnt", read_only }] });
  const demand = ({ egress = "public", ...fields }) => ({
    backend: BackendDefinition.parse({ name: "b", ...fields }),
    egress,
    memory_mb: null,
  });

  test.each([
    [{ image: "example/agent:1" }, { image: "examples/agent:1" }, "images"],
    [{ image: "node:24" }, { image: "node.example/agent" }, "images"],
    [{ image: "docker.io/example/agent" }, { image: "evil.test/example/agent" }, "images"],
    [{ shipped_dockerfile: "nanobot" }, { dockerfile: "FROM node" }, "builds"],
    [port(8009), port(8010), "published_ports"],
    [port(443, "0.0.0.0"), port(8000, "0.0.0.0"), "published_ports"],
    [mount("/srv/read/a", true), mount("/srv/read-more", true), "mounts"],
    [mount("/srv/write/a", false), mount("/srv/read/a", false), "mounts"],
    [{ gpus: false }, { gpus: true }, "gpus"],
    [{ extra_networks: ["sidecars"] }, { extra_networks: ["sidecars", "host"] }, "extra_networks"],
    [{ egress: ["10.1.2.3:80", "45.0.0.1"] }, { egress: ["10.2.0.1:80"] }, "private_destinations"],
    [{ egress: ["example.com"] }, { egress: ["[fd00::1]"] }, "private_destinations"],
    [{ memory_mb: 900 }, { memory_mb: 901 }, "memory_mb"],
  ])("%j is allowed, and %j needs more of %s", (allowed, refused, key) => {
    expect(grantRefusal(CEILINGS, demand(allowed))).toBeUndefined();
    const edit = parse(grantRefusal(CEILINGS, demand(refused)).line);
    expect(Object.keys(edit)).toEqual([key]);
    for (const fields of [allowed, refused])
      expect(grantRefusal({ ...CEILINGS, ...edit }, demand(fields))).toBeUndefined();
  });
});

test("the host itself refuses an agent that lives on it, and saving the line is enough", async () => {
  const { account, host } = await world.ready({ config: "memory_mb = 500" });
  await addBackend(account, { memory_mb: 400 });
  const { pid } = await inspectRunner(account);

  await account.api.call("PATCH /api/agents/{agent}", {
    params: { agent: "custom" },
    body: { memory_mb: 600 },
  });
  await expect(inspectRunner(account)).rejects.toMatchObject({
    status: 422,
    code: "host_refused",
    message: expect.stringMatching(/memory_mb = 600$/),
  });
  await expect.poll(() => stillRunning([pid])).toEqual([]);
  const { reason, line } = await refusalOf(account);
  expect(reason).toBe("It asks for 600 MB of memory, and the host allows 500 MB in all.");

  host.configure(line);
  await expect.poll(() => refusalOf(account)).toBeNull();
  expect((await inspectRunner(account)).pid).not.toBe(pid);
  expect((await account.hosts())[0].ceilings.memory_mb).toBe(600);
});

test("an agent that no host would run is given no home, and says why before its first turn", async () => {
  const { account } = await world.ready();
  await addBackend(account, { image: "example/agent" });
  const { agent } = await account.api.call("POST /api/agents", {
    body: { name: "custom", backend: "custom" },
  });
  expect(agent.refusal.line).toBe('engines = ["process", "docker"]');
  await expect(inspectRunner(account)).rejects.toMatchObject({
    code: "engine_unavailable",
    message: expect.stringContaining('"test-host"'),
  });
  expect((await account.agent("custom")).host_id).toBeNull();
});

test("a configuration that is broken or gone leaves the last good one in force", async () => {
  const { account, host } = await world.ready({ config: "max_runners = 0" });
  host.configure('max_runners = 1\nmounts = ["/srv/../etc"]');
  await host.daemon.says(/earlier configuration stays in force.*must be like "\/srv\/data"/s);
  rmSync(join(host.home, "config.toml"));
  await expect(account.ask("Hi")).rejects.toThrow("max_runners = 1");
  host.configure("max_runners = 1");
  await expect.poll(async () => (await account.hosts())[0].ceilings.max_runners).toBe(1);
  expect(await account.ask("Hi")).toBe("echo: Hi");
});

test("joining changes only the engines of a file that its owner wrote", async () => {
  const [account, host] = [await world.signUp(), new TestHost()];
  const path = join(host.home, "config.toml");
  writeFileSync(path, '# Mine\nengines = [\n  "docker", # not [podman]\n]\ngpus = true # the big one\n');
  const { token } = await account.api.call("POST /api/hosts/join-tokens");
  expect((await host.run("host", "join", world.url, "--token", token, "--engine", "process")).code).toBe(0);
  expect(readFileSync(path, "utf8")).toBe('# Mine\nengines = [ "process" ]\ngpus = true # the big one\n');
});
