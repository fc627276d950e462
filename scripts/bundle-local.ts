import { rmSync } from "node:fs";
import { join, relative } from "node:path";
import type { Plugin } from "esbuild";
import manifest from "../package.json" with { type: "json" };
import { ROOT } from "./checkout.mjs";

/** Two modules use their own URL, so they stay files of their own: one finds the package, and one starts a thread. */
function keptApart(outdir: string): Plugin {
  return {
    name: "kept-apart",
    setup(build) {
      const checkout = relative(outdir, join(ROOT, "scripts", "checkout.mjs"));
      build.onResolve({ filter: /\/checkout\.mjs$/ }, () => ({ path: checkout, external: true }));
      build.onResolve({ filter: /^\.\/edge\.ts$/ }, () => ({ path: "./edge.mjs", external: true }));
    },
  };
}

/** The local stack as JavaScript, for the package: Node strips no types under `node_modules`. */
export async function bundleLocal(outdir: string): Promise<void> {
  const esbuild = await import("esbuild");
  rmSync(outdir, { recursive: true, force: true });
  await esbuild.build({
    absWorkingDir: ROOT,
    entryPoints: ["scripts/local/installed.ts", "scripts/local/edge.ts"],
    outdir,
    outExtension: { ".js": ".mjs" },
    bundle: true,
    platform: "node",
    format: "esm",
    target: "node24",
    // The last two are named only by code that never runs here.
    external: [...Object.keys(manifest.dependencies), "esbuild", "pg-native"],
    banner: {
      js: 'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url);',
    },
    plugins: [keptApart(outdir)],
    logLevel: "silent",
  });
  await esbuild.stop();
}
