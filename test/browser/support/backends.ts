import { once } from "node:events";
import { appendFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { inspectRunner } from "../../support/backend.ts";
import { scratchFolder } from "../../support/scratch.ts";

/** Adds a backend whose runner stays `starting` until the test calls the function that this gives. */
export async function addSlowBackend(account, name: string) {
  const gate = join(scratchFolder("gate"), "open");
  const cmd = [process.execPath, join(import.meta.dirname, "gated-backend.mjs"), gate];
  await account.api.call("POST /api/backends", { body: { name, cmd, ready_path: "/ready" } });
  return () => writeFileSync(gate, "");
}

/** Adds a backend whose runner logs whatever the test gives to the function that this gives. */
export async function addLoggingBackend(account, name: string) {
  const file = join(scratchFolder("log"), "lines");
  writeFileSync(file, "");
  const cmd = ["tail", "-n", "+1", "-f", file];
  await account.api.call("POST /api/backends", { body: { name, cmd, listens: false } });
  return (...lines: string[]) => appendFileSync(file, `${lines.join("\n")}\n`);
}

/** Asks a runner's own proxy for a connection, as the runner would, and gives the status. Needs `addBackend`. */
export async function askToConnect(account, agent: string, destination: string) {
  const proxy = new URL((await inspectRunner(account, { model: agent })).env.HTTPS_PROXY);
  const headers = { "proxy-authorization": `Basic ${btoa(`${proxy.username}:${proxy.password}`)}` };
  const asking = request({
    host: proxy.hostname,
    port: proxy.port,
    method: "CONNECT",
    path: destination,
    headers,
  });
  const [response, socket] = await once(asking.end(), "connect");
  socket.destroy();
  return response.statusCode;
}
