// Stands in for the service managers and the package managers. Services really run, as their files describe them.
import { execFileSync, spawn } from "node:child_process";
import * as fs from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";

const SHARED = "/run/machine";
const PROGRAMS_OF = { "docker.io": ["docker"], bubblewrap: ["bwrap"], podman: ["podman"], catatonit: [] };
const SUPERVISE = '"$@" & echo $! >"$0.pid"; wait $!; echo $? >"$0.exit"; rm "$0.pid"';

const run = (program, ...args) => execFileSync(program, args, { encoding: "utf8" });
const fileOf = (service) => join(SHARED, "services", service);
const isRunning = (service) => fs.existsSync(`${fileOf(service)}.pid`);

async function until(condition) {
  while (!condition()) await setTimeout(20);
}

async function start(service, command, user) {
  if (isRunning(service)) return;
  const home = user ? run("getent", "passwd", user).split(":")[5] : homedir();
  const asUser = user ? ["setpriv", `--reuid=${user}`, `--regid=${user}`, "--init-groups"] : [];
  const log = fs.openSync(`${fileOf(service)}.log`, "a");
  fs.rmSync(`${fileOf(service)}.exit`, { force: true });
  spawn("/bin/sh", ["-c", SUPERVISE, fileOf(service), ...asUser, ...command], {
    cwd: "/",
    env: { PATH: "/usr/local/bin:/usr/bin:/bin", HOME: home },
    detached: true,
    stdio: ["ignore", log, log],
  }).unref();
  await until(() => isRunning(service) || fs.existsSync(`${fileOf(service)}.exit`));
}

async function stop(service) {
  if (isRunning(service)) process.kill(Number(fs.readFileSync(`${fileOf(service)}.pid`, "utf8")));
  await until(() => !isRunning(service));
}

function readUnit(folder, name) {
  const lines = fs.readFileSync(join(folder, name), "utf8").matchAll(/^(\w+)=(.*)$/gm);
  const unit = Object.fromEntries(Array.from(lines, ([, key, value]) => [key, value]));
  const words = (unit.ExecStart ?? "").matchAll(/"((?:\\.|[^"])*)"|(\S+)/g);
  const command = Array.from(words, ([, quoted, bare]) =>
    (quoted ?? bare).replace(/\\(.)|%(%)|\$(\$)/g, "$1$2$3"),
  );
  return { ...unit, command };
}

async function startUnit(folder, name) {
  // The test has started the engine already, at a socket of its own.
  if (name === "docker") return fs.symlinkSync("/run/test-docker.sock", "/run/docker.sock");
  const unit = readUnit(folder, name);
  if (!unit.ListenStream) return start(name, unit.command, unit.User);
  const { command } = readUnit(folder, name.replace(".socket", ".service"));
  await start(name, ["systemd-socket-activate", "--listen", unit.ListenStream, ...command]);
  await until(() => fs.existsSync(unit.ListenStream));
  run("chgrp", unit.SocketGroup, unit.ListenStream);
  run("chmod", unit.SocketMode, unit.ListenStream);
}

const STAND_INS = {
  async systemctl(args) {
    const folder = args.includes("--user") ? join(homedir(), ".config/systemd/user") : "/etc/systemd/system";
    if (!args.includes("--user") && process.getuid() !== 0) throw new Error("Access denied");
    const [verb, name] = args.filter((word) => !word.startsWith("--"));
    if (verb === "enable" && args.includes("--now")) await startUnit(folder, name);
    else if (verb === "stop" || (verb === "disable" && args.includes("--now"))) await stop(name);
    else if (verb !== "daemon-reload" && verb !== "show-environment") throw new Error(`Unknown: ${verb}`);
  },
  async launchctl([verb, , plist]) {
    if (verb === "bootout") await stop("launchd");
    if (verb !== "bootstrap") return;
    const [, list] = /<array>(.*)<\/array>/s.exec(fs.readFileSync(plist, "utf8"));
    const words = list.matchAll(/<string>([^<]*)<\/string>/g);
    await start(
      "launchd",
      Array.from(words, ([, word]) => word.replaceAll("&lt;", "<").replaceAll("&amp;", "&")),
    );
  },
  "apt-get"([verb, ...args]) {
    if (process.getuid() !== 0) throw new Error("Are you root?");
    if (verb !== "install") return;
    for (const name of args.filter((word) => !/^-|=/.test(word)))
      for (const program of PROGRAMS_OF[name])
        fs.copyFileSync(join(SHARED, "shelf", program), `/usr/bin/${program}`);
  },
};

const [program, ...args] = process.argv.slice(2);
fs.appendFileSync(join(SHARED, "calls"), `${[program, ...args].join(" ")}\n`);
fs.appendFileSync(join(SHARED, "processes"), run("ps", "-A", "-ww", "-o", "args="));
await STAND_INS[program]?.(args);
