import { chmodSync, chownSync, copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, inject, test } from "vitest";
import { HOST_BUNDLE } from "../../../scripts/build.ts";
import type { Account } from "../../support/account.ts";
import { SYSTEM_NODE } from "../../support/program.ts";
import { findProgram, requires } from "../../support/requires.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { useWorld } from "../../support/world.ts";
import { IN_NAMESPACE, layOutNetwork } from "./namespace.ts";
import { makeNodeRoot, startPrivateEngine } from "./private-engine.ts";

const PROGRAMS = { docker: "dockerd", podman: "podman", sandbox: "bwrap" };
const INSIDE_PROGRAM = readFileSync(new URL("inside-program.mjs", import.meta.url), "utf8");

/** Node, the user `node` (1234:1235), and no shell. */
export const NODE_IMAGE = "localhost/test-node:1";
const DAEMON_UID = 4321;

interface Setting {
  engine: keyof typeof PROGRAMS;
  /** The daemon runs as a user with no rights but to the engine's socket. */
  isUnprivileged?: boolean;
}

/** Runs a function inside the agent's runner. It gets `input` and a loader of Node's modules, and closes over nothing. */
export async function inside(account: Account, run, input = undefined, model = "inside") {
  const message = JSON.stringify({ source: run.toString(), input });
  const { choices } = await account.openai.chat.completions.create(
    { model, messages: [{ role: "user", content: message }] },
    { maxRetries: 0 },
  );
  return JSON.parse(choices[0].message.content);
}

/** Differs for each start of the program. */
export function startOf(account: Account, model = "inside") {
  return inside(account, () => globalThis.startedAs, undefined, model);
}

function useEngineWorld({ engine, isUnprivileged }: Setting) {
  const world = useWorld();
  const hasImages = engine !== "sandbox";
  const bench = {
    engine,
    isUnprivileged,
    hasImages,
    world,
    /** The private engine. The sandbox has none. */
    private: undefined as Awaited<ReturnType<typeof startPrivateEngine>>,
    command: undefined as string[],

    /** What `TestHost` needs to use this engine. */
    hostOptions(options = {}) {
      const home = scratchFolder("host");
      if (isUnprivileged) chownSync(home, DAEMON_UID, DAEMON_UID);
      const env = hasImages ? { DOCKER_HOST: `unix://${bench.private.socket}` } : {};
      return { engine, home, command: bench.command, ...options, env: { ...env, ...options.env } };
    },

    /** A tenant with a model, a host on this engine, and the backend "inside". */
    async ready(options = {}, backend = {}) {
      const ready = await world.ready(bench.hostOptions(options));
      await bench.addBackend(ready.account, backend);
      return ready;
    },

    definition: (fields = {}) => ({
      name: "inside",
      ...(hasImages && { image: NODE_IMAGE }),
      cmd: ["node", "/home/agent/program.mjs"],
      ready_path: "/",
      memory_mb: 256,
      ...fields,
      seed_files: { "program.mjs": INSIDE_PROGRAM, ...fields.seed_files },
    }),
    addBackend: (account: Account, fields = {}) =>
      account.api.call("POST /api/backends", { body: bench.definition(fields) }),
    replaceBackend(account: Account, fields = {}) {
      const body = bench.definition(fields);
      return account.api.call("PUT /api/backends/{name}", { params: { name: body.name }, body });
    },
  };

  beforeAll(async () => {
    layOutNetwork();
    if (isUnprivileged) {
      const shared = scratchFolder("programs");
      chmodSync(shared, 0o755);
      const copies = [SYSTEM_NODE, HOST_BUNDLE].map((path, index) => {
        const copy = join(shared, ["node", "rockpool.mjs"][index]);
        copyFileSync(path, copy);
        return copy;
      });
      bench.command = [
        "setpriv",
        `--reuid=${DAEMON_UID}`,
        `--regid=${DAEMON_UID}`,
        "--clear-groups",
        ...copies,
      ];
    }
    if (!hasImages) return;
    bench.private = await startPrivateEngine(engine, inject("scratch"));
    await bench.private.importImage(NODE_IMAGE, makeNodeRoot(inject("scratch")), ["USER node"]);
  });
  afterAll(() => bench.private?.stop());
  return bench;
}

export type Bench = ReturnType<typeof useEngineWorld>;

/** Declares tests on a real engine. Without it they are skipped with the reason, and fail in CI. */
export function onEngine(setting: Setting, ...suites: ((bench: Bench) => void)[]) {
  const program = PROGRAMS[setting.engine];
  describe(`${setting.engine}, under ${setting.isUnprivileged ? "an ordinary user" : "root"}`, () => {
    if (IN_NAMESPACE && findProgram(program)) {
      const bench = useEngineWorld(setting);
      for (const suite of suites) suite(bench);
    } else {
      requires(undefined, `These tests need root on Linux, iproute2 and ${program}.`);
      test("cannot run here", () => Promise.reject(new Error("The guard above did not stop this test.")));
    }
  });
}
