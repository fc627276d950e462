import * as z from "zod";
import type { HomeFile } from "../../src/api/agent-files.ts";
import { ABSENT, versionOf } from "./home-folder.ts";
import type { FileWrite, HomeResult } from "./tasks.ts";

export interface Seed {
  /** From the top of the home. */
  path: string;
  content: string;
  revision?: number;
  replaces?: string | null;
}

/** For each path: the seed that was last acted on, and the version that seeding last left there. */
export const Ledger = z.array(
  z.object({ path: z.string(), seed: z.string(), written: z.string().nullable() }),
);
export type Ledger = z.infer<typeof Ledger>;

function identityOf({ content, revision }: Seed): string {
  return versionOf(`${revision}:${content}`);
}

/** Only a new, edited or removed seed causes a write, and only over what seeding itself left. */
export function planSeeding(seeds: Seed[], ledger: Ledger): FileWrite[] {
  const removals = ledger
    .filter(({ path }) => !seeds.some((seed) => seed.path === path))
    .map(({ path, written }) => ({ path, content: null, over: written ? [written] : [] }));
  const writes = seeds.flatMap((seed) => {
    const entry = ledger.find(({ path }) => path === seed.path);
    if (entry?.seed === identityOf(seed)) return [];
    const over = [entry?.written ?? ABSENT, ...(seed.replaces ? [seed.replaces] : [])];
    return [{ path: seed.path, content: seed.content, over }];
  });
  return [...removals, ...writes];
}

export function ledgerAfter(seeds: Seed[], ledger: Ledger, plan: FileWrite[], result: HomeResult): Ledger {
  return seeds.map((seed) => {
    const found = result[plan.findIndex(({ path }) => path === seed.path)]?.version;
    const earlier = ledger.find(({ path }) => path === seed.path)?.written ?? null;
    return {
      path: seed.path,
      seed: identityOf(seed),
      written: found === versionOf(seed.content) ? found : earlier,
    };
  });
}

export function homeFileOf(seed: Seed, ledger: Ledger, { version, text }: HomeResult[number]): HomeFile {
  if (version === versionOf(seed.content)) return { status: "written", current: null, version };
  const entry = ledger.find(({ path }) => path === seed.path);
  if (version === (entry?.written ?? ABSENT)) return { status: "waiting", current: null, version };
  return { status: version === ABSENT ? "deleted" : "changed", current: text, version };
}
