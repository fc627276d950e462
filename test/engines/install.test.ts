import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { expect, test } from "vitest";
import { HOST_BUNDLE } from "../../scripts/build.ts";
import type { Account } from "../support/account.ts";
import { filesHolding } from "../support/scratch.ts";
import { useWorld } from "../support/world.ts";
import { oneLiner, serveFiles, startNodeMirror } from "./install/downloads.ts";
import { ADAS_HOME, newMachine, onMachines } from "./install/machine.ts";

const STATE = "/var/lib/rockpool";
const BUNDLE = "/usr/local/lib/rockpool/rockpool.mjs";
const UNIT = "/etc/systemd/system/rockpool.service";

const read = (path: string) => readFileSync(path, "utf8");
const removeHost = async (account: Account) =>
  account.send(`DELETE /api/hosts/${(await account.hosts())[0].id}`);

onMachines("the install script", () => {
  const world = useWorld({ withDemoModel: true });

  test("as root it ends in a chat, can be run again with its spent token, and uninstalls", async () => {
    const [machine, account] = [newMachine(), await world.signUp()];
    const { command, token } = await oneLiner(account, `--name "Ada's VPS" --engine sandbox`);
    const env = { HTTPS_PROXY: "http://ada:it's $ecret@127.0.0.1:9", NO_PROXY: "127.0.0.1" };
    expect(await machine.ok(command, { env })).toContain("this machine is online");
    const [host] = await account.hosts();
    expect(host).toMatchObject({ name: "Ada's VPS", online: true, engines: ["sandbox"] });
    expect((await account.approved("Please write a file")).text).toContain("Wrote 22 bytes");

    expect(await machine.ok(`systemd-analyze verify ${UNIT}`)).toBe("");
    expect(read(UNIT)).toMatch(/RestartPreventExitStatus=77.*Delegate=yes/s);
    const firstPid = machine.pidOf();
    expect(await machine.ok(`ps -o user= -p ${firstPid}`)).toBe("rockpool\n");
    expect(await machine.ok("id -nG rockpool")).toBe("rockpool\n");
    expect(await machine.ok("rockpool host doctor")).toMatch(/ok +link.*ok +daemon/s);
    expect(machine.processes()).toContain("rockpool-install.");
    expect(machine.processes()).not.toContain(token);
    expect(filesHolding("/run/machine-layers", token)).toEqual([]);
    expect(read(`/proc/${firstPid}/environ`)).not.toContain(token);
    expect((await machine.run("cat /etc/rockpool/environment", { as: "ada" })).output).toContain("denied");

    const key = read(`${STATE}/host.key`);
    appendFileSync(`${STATE}/config.toml`, "max_runners = 7\n");
    appendFileSync(BUNDLE, "// an older release\n");
    expect(await machine.ok(command)).toContain("already paired");
    expect(read(BUNDLE) === read(HOST_BUNDLE)).toBe(true);
    expect(machine.pidOf()).not.toBe(firstPid);
    expect(read(`/proc/${machine.pidOf()}/environ`)).toContain(`HTTPS_PROXY=${env.HTTPS_PROXY}\0`);
    expect(read(`${STATE}/config.toml`)).toContain("max_runners = 7");
    expect(await account.hosts()).toMatchObject([{ id: host.id, online: true }]);

    machine.putProgram("curl", "exit 7");
    await machine.ok("rockpool-uninstall");
    expect([UNIT, BUNDLE, "/usr/local/bin/rockpool"].filter(existsSync)).toEqual([]);
    expect(machine.pidOf()).toBeNaN();
    expect(read(`${STATE}/host.key`)).toBe(key);

    machine.removeProgram("curl");
    await machine.ok(`wget -qO- ${world.url}/install.sh | sh`);
    expect(await account.ask("Now read the file")).toContain("# Hello from Rockpool");
    await machine.ok("rockpool-uninstall --purge");
    expect(machine.changes()).not.toMatch(/rockpool/);
    expect((await machine.run("id rockpool")).code).toBe(1);
  });

  test("a revoked host needs a new token, and one that is paired elsewhere moves only when told to", async () => {
    const [machine, account, other] = [newMachine(), await world.signUp(), await world.signUp()];
    const { command } = await oneLiner(account, "--name first");
    await machine.ok(command);
    await removeHost(account);
    await expect.poll(() => machine.exitOf()).toBe("77");
    expect(await machine.run(command)).toMatchObject({
      code: 1,
      output: expect.stringContaining("already used"),
    });
    await machine.ok((await oneLiner(account)).command);
    expect(await account.hosts()).toMatchObject([{ name: "first", online: true }]);

    const move = (await oneLiner(other)).command;
    const elsewhere = `curl -fsSL ${world.url.replace("127.0.0.1", "localhost")}/install.sh | sh`;
    const before = machine.changes();
    expect((await machine.run(move)).output).toContain("a host of another tenant");
    expect((await machine.run(elsewhere, { answers: ["n"] })).output).toContain(
      `a host of ${world.url}. To move`,
    );
    expect(machine.changes()).toBe(before);
    await machine.ok(move, { answers: ["y"] });
    expect(await other.hosts()).toMatchObject([{ online: true }]);
    await expect.poll(() => account.hosts()).toMatchObject([{ online: false }]);
  });

  test("a bundle or a Node that does not match its checksum is refused, and nothing is changed", async () => {
    const machine = newMachine({ node: "none" });
    const [mirror, damaged] = [await startNodeMirror(), await serveFiles(new Map())];
    for (const path of ["/install.sh", "/install/rockpool.mjs", "/install/rockpool.mjs.sha256"])
      damaged.files.set(path, (await world.send(`GET ${path}`)).text.replace(world.url, damaged.url));
    const whole = damaged.files.get("/install/rockpool.mjs");
    const before = machine.changes();
    const install = () =>
      machine.run(`curl -fsSL ${damaged.url}/install.sh | sh -s -- --yes --engine sandbox`, mirror);

    damaged.files.set("/install/rockpool.mjs", `${whole}\n`);
    expect(await install()).toMatchObject({
      code: 1,
      output: expect.stringContaining("rockpool.mjs does not match"),
    });
    damaged.files.set("/install/rockpool.mjs", whole);
    for (const path of mirror.files.keys()) if (path.endsWith(".gz")) mirror.files.set(path, "Another file");
    expect(await install()).toMatchObject({
      code: 1,
      output: expect.stringContaining("tar.gz does not match"),
    });
    expect(machine.changes()).toBe(before);
  });

  test("an old Node and a missing engine are replaced only with consent", async () => {
    const [machine, account] = [newMachine({ node: "18", engines: [] }), await world.signUp()];
    const [{ env, asked }, { command }] = [await startNodeMirror(), await oneLiner(account)];
    const before = machine.changes();
    for (const [answers, advice] of [
      [undefined, /is v18\.19\.0\)\. Install it, or run this again with --yes/],
      [["n"], /Download Node 24 from nodejs\.org.*error: Rockpool needs Node 20/s],
      [
        ["y", "n", ""],
        /Install docker\.io with apt-get\?.*Install bubblewrap.*error: Agents need an engine/s,
      ],
    ])
      expect(await machine.run(command, { env, answers })).toMatchObject({
        code: 1,
        output: expect.stringMatching(advice),
      });
    expect([machine.changes(), machine.calls(), asked]).toEqual([before, "", []]);

    expect(await machine.ok(command, { env, answers: ["y", "n", "yes"] })).toContain(
      "such as OpenClaw, cannot run here",
    );
    expect(machine.calls().match(/apt-get install .*/g)).toEqual([expect.stringMatching(/ bubblewrap$/)]);
    expect(await account.ask("Hi")).toContain("Demo model");
    expect(await machine.ok("node --version")).toBe("v18.19.0\n");
    await machine.ok(command, { env });
    expect(asked).toHaveLength(2);
  });

  test("a chosen engine that is missing stops it, and so does a token that was not copied whole", async () => {
    const [machine, account] = [newMachine(), await world.signUp()];
    const { command, token } = await oneLiner(account);
    const before = machine.changes();
    expect((await machine.run(`${command} --engine docker`)).output).toContain("No engine that you chose");
    for (const given of ["", token.slice(0, 12)])
      expect((await machine.run(command.replace(token, given))).output).toContain("not a join token");
    expect(machine.changes()).toBe(before);
  });

  test("a Node that only root can reach is not given to the daemon's user", async () => {
    const machine = newMachine({ node: "none" });
    await machine.ok("mkdir -m 700 /root/.versions && ln -s /run/machine/node /root/.versions/node");
    const { output } = await machine.run(`curl -fsSL ${world.url}/install.sh | sh`, {
      env: { PATH: "/root/.versions:/usr/bin" },
    });
    expect(output).toContain("found none that the daemon can run (/root/.versions/node is v");
  });

  test("an ordinary user with no sudo gets a lingering user unit, and the command on their PATH", async () => {
    const [machine, account, ada] = [newMachine(), await world.signUp(), { as: "ada" } as const];
    const { command } = await oneLiner(account);
    const profile = read(`${ADAS_HOME}/.profile`);
    expect(await machine.ok(command, ada)).toContain("For this shell, run: export PATH=");
    expect(await account.ask("Hi")).toContain("Demo model");
    expect(machine.calls()).toMatch(/enable-linger ada\n.*systemctl --user enable --now rockpool\.service/s);
    const verify =
      'XDG_RUNTIME_DIR=$TMPDIR systemd-analyze --user verify "$HOME/.config/systemd/user/rockpool.service"';
    expect(await machine.ok(verify, ada)).toBe("");
    await machine.ok(command, ada);
    const added = read(`${ADAS_HOME}/.profile`).slice(profile.length).trim();
    expect(added.split("\n")).toHaveLength(1);
    expect(await machine.ok(`${added}\nrockpool host status`, ada)).toContain("is connected");

    await machine.ok(`curl -fsSL ${world.url}/install.sh | sh -s -- --uninstall --purge`, ada);
    expect(machine.changes()).not.toMatch(/rockpool/);
    expect(read(`${ADAS_HOME}/.profile`).trim()).toBe(profile.trim());
  });

  test("an ordinary user with sudo is offered the system service", async () => {
    const [machine, account] = [newMachine(), await world.signUp()];
    machine.allowSudo();
    const { command, token } = await oneLiner(account, "--engine sandbox");
    await machine.ok(command, { as: "ada", answers: ["y"], env: { NO_PROXY: "nas.lan" } });
    expect(await machine.ok(`ps -o user= -p ${machine.pidOf()}`)).toBe("rockpool\n");
    expect(read(`/proc/${machine.pidOf()}/environ`)).toContain("NO_PROXY=nas.lan");
    expect(machine.processes()).toContain("sudo sh");
    expect(machine.processes()).not.toContain(token);
    expect(await machine.ok("rockpool host status", { as: "ada" })).toContain("is connected");
    await machine.ok("rockpool-uninstall", { as: "ada" });
    expect([UNIT, STATE].map(existsSync)).toEqual([false, true]);
    await machine.ok(`curl -fsSL ${world.url}/install.sh | sh -s -- --uninstall --purge`, { as: "ada" });
    expect(existsSync(STATE)).toBe(false);
  });

  test("with BusyBox, no systemd and no token it pairs by a code, and says how to run the daemon", async () => {
    const [machine, account] = [newMachine({ hasSystemd: false, engines: [] }), await world.signUp()];
    const command = `curl -fsSL ${world.url}/install.sh | sh -s -- --engine=process`;
    const env = { ROCKPOOL_HOME: "/home/state", PATH: "/home/busybox:/usr/local/bin:/usr/bin" };
    await machine.ok("mkdir /home/busybox && busybox --install -s /home/busybox");
    mkdirSync(env.ROCKPOOL_HOME);
    writeFileSync("/home/state/.thesis", "");
    expect((await machine.run(command, { env })).output).toContain("holds other files");
    await machine.ok(
      `curl -fsSL ${world.url}/install.sh | sh -s -- --uninstall --purge && exit 1; rm /home/state/.thesis`,
      { env },
    );

    const install = machine.start(command, { env });
    const [, code] = await install.says(/approve the code (\S+)\./);
    await account.send(`POST /api/hosts/pairings/${code}/approve`);
    expect(await install.exited).toBe(0);
    const daemon = machine.start(/Start the daemon with: (.*)/.exec(install.output)[1]);
    await daemon.says(/Connected to/);
    expect(await account.ask("Hi")).toContain("Demo model");
    expect(readdirSync(env.ROCKPOOL_HOME)).toContain("host.key");
    expect(machine.calls()).toBe("");
    await machine.ok("rockpool-uninstall");
    expect(await daemon.exited).toBe(0);
  });

  test("on an arm64 Mac it fetches that Node, and launchd restarts the daemon unless it was revoked", async () => {
    const [machine, account] = [
      newMachine({ node: "none", hasSystemd: false, engines: [] }),
      await world.signUp(),
    ];
    machine.putProgram("uname", 'if [ "$1" = -s ]; then echo Darwin; else echo arm64; fi');
    for (const name of ["launchctl", "brew", "colima"]) machine.standIn(name);
    machine.removeProgram("sha256sum");
    await machine.ok("ln -sf bash /usr/bin/sh");
    const [{ env, asked }, { command }] = [await startNodeMirror(), await oneLiner(account, "--yes")];
    await machine.ok(command, { as: "ada", env });
    expect(asked).toContain("/latest-v24.x/node-v24.9.0-darwin-arm64.tar.gz");
    expect(machine.calls()).toContain("brew install colima docker\ncolima start\n");
    expect(statSync(`${ADAS_HOME}/Library/LaunchAgents/rockpool.host.plist`).isFile()).toBe(true);

    process.kill(JSON.parse(read(`${ADAS_HOME}/.rockpool/status.json`)).pid, "SIGKILL");
    await expect.poll(() => machine.exitOf("launchd")).toBe("1");
    await machine.ok(command, { as: "ada", env });
    await removeHost(account);
    await expect.poll(() => machine.exitOf("launchd")).toBe("0");
  });
});
