import { onEngine } from "./support/engine-world.ts";
import { sandboxSuite } from "./support/sandbox-suite.ts";
import { SHARED_SUITE } from "./support/shared-suite.ts";

onEngine({ engine: "sandbox", isUnprivileged: true }, ...SHARED_SUITE, sandboxSuite);
