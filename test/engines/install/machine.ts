import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, onTestFinished, test } from "vitest";
import { readIfPresent } from "../../../scripts/checkout.mjs";
import { Program, SYSTEM_NODE } from "../../support/program.ts";
import { findProgram, requires } from "../../support/requires.ts";
import { IN_NAMESPACE, inNamespace } from "../support/namespace.ts";

const SHARED = "/run/machine";
const LAYERS = "/run/machine-layers";
const COVERED = ["/etc", "/usr", "/var", "/home", "/root"];
const PROGRAM_FOLDERS = ["/usr/local/sbin", "/usr/local/bin", "/usr/sbin", "/usr/bin"];
const NEEDED =
  "curl wget busybox shasum sudo script useradd ps bwrap docker dockerd podman systemd-analyze".split(" ");

/** A Node that every user can run. */
export const REAL_NODE = join(SHARED, "node");
/** What a shell, sed or systemd would each read as more than a name. */
export const ADAS_HOME = "/home/ada's 100% & $more";

interface Setting {
  node?: "20" | "18" | "none";
  engines?: string[];
  hasSystemd?: boolean;
}

interface RunOptions {
  as?: "root" | "ada";
  env?: Record<string, string>;
  /** What is typed. With none, there is no terminal. */
  answers?: string[];
}

function removeProgram(name: string) {
  for (const folder of PROGRAM_FOLDERS) rmSync(join(folder, name), { force: true });
}

function putProgram(name: string, script: string) {
  removeProgram(name);
  writeFileSync(`/usr/bin/${name}`, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
}

function standIn(name: string) {
  putProgram(name, `exec ${REAL_NODE} ${SHARED}/stand-ins.mjs ${name} "$@"`);
}

function mountUntilTestEnds(folder: string, ...how: string[]) {
  inNamespace("mount", ...how, folder);
  onTestFinished(() => void inNamespace("umount", "--lazy", folder));
}

function coverTheSystem() {
  for (const folder of [SHARED, LAYERS]) {
    mkdirSync(folder, { recursive: true });
    mountUntilTestEnds(folder, "-t", "tmpfs", "-o", "mode=755", "tmpfs");
  }
  writeFileSync(REAL_NODE, "");
  inNamespace("mount", "--bind", SYSTEM_NODE, REAL_NODE);
  for (const folder of COVERED) {
    const [upper, work] = ["upper", "work"].map((part) => join(LAYERS, part, folder));
    for (const part of [upper, work]) mkdirSync(part, { recursive: true });
    mountUntilTestEnds(
      folder,
      "-t",
      "overlay",
      "-o",
      `lowerdir=${folder},upperdir=${upper},workdir=${work}`,
      "overlay",
    );
  }
}

/** A new Debian machine until the test ends: this one, under overlays, with the user `ada` and only what is asked for. */
export function newMachine({ node = "20", engines = ["bwrap"], hasSystemd = true }: Setting = {}) {
  if (!IN_NAMESPACE) throw new Error("The installer may run only in a test's own namespace.");
  coverTheSystem();
  for (const folder of ["services", "shelf", "tmp"]) mkdirSync(join(SHARED, folder));
  for (const file of ["calls", "processes"]) writeFileSync(join(SHARED, file), "");
  for (const name of ["services", "tmp", "calls", "processes"]) chmodSync(join(SHARED, name), 0o777);
  copyFileSync(new URL("stand-ins.mjs", import.meta.url), join(SHARED, "stand-ins.mjs"));
  for (const name of ["systemctl", "loginctl", "apt-get"]) standIn(name);
  for (const name of ["docker", "podman", "bwrap"].filter((each) => !engines.includes(each))) {
    copyFileSync(findProgram(name), join(SHARED, "shelf", name));
    removeProgram(name);
  }
  removeProgram("node");
  if (node === "20") symlinkSync(REAL_NODE, "/usr/bin/node");
  if (node === "18") putProgram("node", "echo v18.19.0");
  if (hasSystemd) mkdirSync("/run/systemd/system", { recursive: true });
  inNamespace("useradd", "--uid=4321", "--create-home", "--user-group", "--home-dir", ADAS_HOME, "ada");

  let scripts = 0;
  const machine = {
    putProgram,
    removeProgram,
    standIn,
    allowSudo: () => writeFileSync("/etc/sudoers.d/ada", "ada ALL=(ALL) NOPASSWD: ALL\n", { mode: 0o440 }),
    /** What the stand-ins were asked to do. */
    calls: () => readFileSync(join(SHARED, "calls"), "utf8"),
    /** The arguments of every process, at each of those calls. */
    processes: () => readFileSync(join(SHARED, "processes"), "utf8"),
    pidOf: (service = "rockpool.service") =>
      Number(readIfPresent(join(SHARED, "services", `${service}.pid`))),
    exitOf: (service = "rockpool.service") =>
      readIfPresent(join(SHARED, "services", `${service}.exit`))?.trim(),
    /** Each file that was written, temporary ones too, with its time. */
    changes: () =>
      inNamespace("find", join(LAYERS, "upper"), join(SHARED, "tmp"), "-type", "f", "-printf", "%p %T@\n"),

    /** Types a command into a new shell. */
    start(command: string, { as = "root", env = {}, answers }: RunOptions = {}) {
      const file = join(SHARED, `typed-${scripts++}`);
      writeFileSync(file, `${command}\n`, { mode: 0o644 });
      const shell = answers ? ["script", "-qec", `sh ${file}`, "/dev/null"] : ["sh", file];
      return new Program(
        findProgram("setpriv"),
        [`--reuid=${as}`, `--regid=${as}`, "--init-groups", ...shell],
        {
          cwd: "/",
          input: answers?.map((answer) => `${answer}\n`).join(""),
          env: {
            PATH: "/usr/local/bin:/usr/bin:/bin",
            HOME: as === "root" ? "/root" : ADAS_HOME,
            TMPDIR: join(SHARED, "tmp"),
            // This /run is the test's own, so the usual places hold no engine but the test's.
            DOCKER_HOST: undefined,
            ...env,
          },
        },
      );
    },
    async run(command: string, options?: RunOptions) {
      const program = machine.start(command, options);
      return { code: await program.exited, output: program.output };
    },
    /** The output of a command that must succeed. */
    async ok(command: string, options?: RunOptions) {
      const { code, output } = await machine.run(command, options);
      if (code !== 0) throw new Error(`Exit code ${code}:\n${output}`);
      return output;
    },
  };
  onTestFinished(() => {
    for (const service of ["rockpool.service", "rockpool-podman.socket", "launchd"])
      if (machine.pidOf(service)) inNamespace("systemctl", "stop", service);
    for (const left of ["systemd", "docker.sock", "rockpool-podman.sock"])
      rmSync(join("/run", left), { recursive: true, force: true });
  });
  return machine;
}

/** Declares tests that run the installer. Where they cannot, they are skipped with the reason, and fail in CI. */
export function onMachines(title: string, suite: () => void) {
  describe(title, () => {
    const missing = NEEDED.filter((name) => !findProgram(name));
    if (IN_NAMESPACE && missing.length === 0 && existsSync("/etc/debian_version")) return suite();
    requires(
      undefined,
      `These tests need root on Debian or Ubuntu, and ${["iproute2", ...missing].join(", ")}.`,
    );
    test("cannot run here", () => Promise.reject(new Error("The guard above did not stop this test.")));
  });
}
