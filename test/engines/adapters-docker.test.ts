import { adoptionSuite, commandSuite } from "./support/adapter-suites.ts";
import { onEngine } from "./support/engine-world.ts";

onEngine({ engine: "docker" }, commandSuite, adoptionSuite);
