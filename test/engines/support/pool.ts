import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { ForksPoolWorker } from "vitest/node";

const ENTER = fileURLToPath(new URL("enter-namespace.sh", import.meta.url));
const NODE = process.execPath;
const PATH = `${process.env.PATH}:/usr/sbin:/sbin`;
// The machine's loopback and /run cannot be reached from inside. Unless the server has a socket elsewhere, it is PGlite.
const TEST_DATABASE_URL =
  process.env.TEST_DATABASE_URL?.match(/^.*[?&]host=\/(?!(var\/)?run\/).*$/)?.[0] ?? "";

class NamespacedWorker extends ForksPoolWorker {
  constructor(options) {
    super({ ...options, env: { ...options.env, PATH, ROCKPOOL_TEST_NODE: NODE, TEST_DATABASE_URL } });
  }

  // The pool has no option for the program that it forks, and takes it from here.
  start() {
    process.execPath = ENTER;
    try {
      return super.start();
    } finally {
      process.execPath = NODE;
    }
  }
}

const canEnter = spawnSync(ENTER, ["--version"], { env: { PATH, ROCKPOOL_TEST_NODE: NODE } }).status === 0;

/** Gives each test file namespaces of its own. That takes root on Linux; elsewhere the files skip themselves. */
export const namespacePool = canEnter
  ? { name: "namespace", createPoolWorker: (options) => new NamespacedWorker(options) }
  : "forks";
