import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { ForksPoolWorker } from "vitest/node";

const ENTER = fileURLToPath(new URL("enter-namespace.sh", import.meta.url));
const NODE = process.execPath;
const PATH = `${process.env.PATH}:/usr/sbin:/sbin`;

class NamespacedWorker extends ForksPoolWorker {
  constructor(options) {
    // A database on the machine's own loopback cannot be reached from inside, so these files use PGlite.
    super({ ...options, env: { ...options.env, PATH, ROCKPOOL_TEST_NODE: NODE, TEST_DATABASE_URL: "" } });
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
