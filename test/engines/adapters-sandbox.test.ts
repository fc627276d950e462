import { commandSuite } from "./support/adapter-suites.ts";
import { onEngine } from "./support/engine-world.ts";

onEngine({ engine: "sandbox" }, commandSuite);
