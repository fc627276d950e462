import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { serveOnLoopback } from "../../../agent-host/net/loopback.ts";
import type { Account } from "../../support/account.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { REAL_NODE } from "./machine.ts";

const PLATFORMS = ["darwin-arm64", "darwin-x64", "linux-arm64", "linux-x64"];

/** The line that the Hosts page gives. */
export async function oneLiner(account: Account, options = "") {
  const { command, token } = await account.api.call("POST /api/hosts/join-tokens");
  return { command: `${command} ${options}`, token };
}

/** Serves a table of files, which a test may change. */
export async function serveFiles(files: Map<string, Buffer | string>) {
  const asked: string[] = [];
  const server = await serveOnLoopback(async ({ url }, response) => {
    asked.push(url);
    response.writeHead(files.has(url) ? 200 : 404).end(files.get(url));
  });
  onTestFinished(server.close);
  return { url: server.url, asked, files };
}

/** Has the layout of nodejs.org. Each archive's `node` leads to the one Node that runs here. */
export async function startNodeMirror() {
  const folder = scratchFolder("mirror");
  const files = new Map<string, Buffer | string>();
  const sums = PLATFORMS.flatMap((platform) => {
    const name = `node-v24.9.0-${platform}`;
    mkdirSync(join(folder, name, "bin"), { recursive: true });
    writeFileSync(join(folder, name, "bin", "node"), `#!/bin/sh\nexec ${REAL_NODE} "$@"\n`, { mode: 0o755 });
    const archive = execFileSync("tar", ["-czC", folder, name]);
    files.set(`/latest-v24.x/${name}.tar.gz`, archive);
    const sum = createHash("sha256").update(archive).digest("hex");
    return [`${sum}  ${name}.tar.gz\n`, `${"0".repeat(64)}  ${name}.tar.xz\n`];
  });
  files.set("/latest-v24.x/SHASUMS256.txt", sums.join(""));
  const mirror = await serveFiles(files);
  return { ...mirror, env: { NODEJS_ORG_MIRROR: mirror.url } };
}
