import { containersSuite } from "./support/containers-suite.ts";
import { onEngine } from "./support/engine-world.ts";
import { imagesSuite } from "./support/images-suite.ts";
import { SHARED_SUITE } from "./support/shared-suite.ts";

onEngine({ engine: "podman" }, ...SHARED_SUITE, containersSuite, imagesSuite);
