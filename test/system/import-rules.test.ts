import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../../scripts/checkout.mjs";
import { Program } from "../support/program.ts";
import { scratchFolder } from "../support/scratch.ts";

test("the import check names each import that crosses a boundary, and no other", async () => {
  const root = scratchFolder("project");
  const files = {
    src: 'import { a } from "./a.ts";\nimport { b } from "node:fs";\nexport * from "../workers/b.ts";',
    web: 'import {\n  a,\n} from "../agent-host/a.ts";\nimport "../src/a.ts";',
    "agent-host": 'import fs from "node:fs";\nconst store = await import("node:sqlite");',
    "durable-objects": 'import { DurableObject } from "cloudflare:workers";',
    workers:
      'import type { A } from "../durable-objects/a.ts";\nimport { b } from "../durable-objects/b.ts";',
  };
  for (const [folder, source] of Object.entries(files)) {
    mkdirSync(join(root, folder));
    writeFileSync(join(root, folder, "file.ts"), source);
  }
  const check = new Program(process.execPath, [join(ROOT, "scripts", "check-imports.ts"), root]);
  expect(await check.exited).toBe(1);
  expect(Array.from(check.stderr.matchAll(/"(.+)"/g), ([, specifier]) => specifier)).toEqual([
    "node:fs",
    "../workers/b.ts",
    "../agent-host/a.ts",
    "node:sqlite",
    "../durable-objects/b.ts",
  ]);
});
