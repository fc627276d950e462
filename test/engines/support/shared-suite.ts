import { hardeningSuite } from "./hardening-suite.ts";
import { lifecycleSuite } from "./lifecycle-suite.ts";
import { networkSuite } from "./network-suite.ts";

/** What every isolating engine must pass. */
export const SHARED_SUITE = [hardeningSuite, networkSuite, lifecycleSuite];
