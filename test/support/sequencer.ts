import { BaseSequencer } from "vitest/node";

const SLOWEST_FIRST = ["/test/engines/", "/test/system/", "/test/browser/", "/test/integration/", "/"];

function rankOf({ moduleId }) {
  return SLOWEST_FIRST.findIndex((folder) => moduleId.includes(folder));
}

/** A new checkout has no timings to go by, and a slow file that starts last leaves the other cores idle. */
export class SlowestFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).toSorted((a, b) => rankOf(a) - rankOf(b));
  }
}
