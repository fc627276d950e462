import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { scratchFolder } from "../../support/scratch.ts";

export const IN_NAMESPACE = process.env.ROCKPOOL_TEST_NAMESPACE === "1";

/** Runs a program that changes the network or the mounts, and so must never run outside the test's own. */
export function inNamespace(program: string, ...args: string[]) {
  if (!IN_NAMESPACE) throw new Error(`${program} may run only in a test's own namespace.`);
  return execFileSync(program, args, { encoding: "utf8", stdio: "pipe" }).trim();
}

/** A range that looks public and, in this namespace, is served by loopback. It is no interface's address. */
export const PUBLIC_SERVER = "45.0.0.10";
export const LAN_SERVER = "192.168.77.10";
/** The machine's own public address, as a VPS has. */
export const OWN_ADDRESS = "45.0.1.1";

const NAMES = {
  localhost: "127.0.0.1",
  "allowed.test": PUBLIC_SERVER,
  "api.allowed.test": PUBLIC_SERVER,
  "other.test": PUBLIC_SERVER,
  "nas.test": LAN_SERVER,
  "rebind.test": "127.0.0.1",
  "self.test": OWN_ADDRESS,
};

export function layOutNetwork() {
  for (const address of [PUBLIC_SERVER, LAN_SERVER])
    inNamespace("ip", "route", "replace", "local", address, "dev", "lo");
  inNamespace("ip", "address", "replace", `${OWN_ADDRESS}/32`, "dev", "lo");
  const hosts = join(scratchFolder("names"), "hosts");
  writeFileSync(
    hosts,
    Object.entries(NAMES)
      .map(([name, address]) => `${address} ${name}\n`)
      .join(""),
    { mode: 0o644 },
  );
  inNamespace("mount", "--bind", hosts, "/etc/hosts");
}

/** Puts a small disk of its own at a folder, until the test ends. */
export function mountSmallDisk(folder: string, megabytes: number) {
  inNamespace("mount", "-t", "tmpfs", "-o", `size=${megabytes}m,mode=0777`, "tmpfs", folder);
  onTestFinished(() => void inNamespace("umount", "--lazy", folder));
}
