import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { policyOfAgent } from "../../../../src/policy/defaults.ts";
import { alwaysRules, judge } from "../../../../src/policy/judge.ts";
import { RUNNER_TOOLS } from "../../../../src/tools/runner-tools.ts";
import { scratchFolder } from "../../../../test/support/scratch.ts";
import { Places } from "../places.ts";
import { lineUse } from "./line-use.ts";

// No line of this file is ever run.

const home = scratchFolder("home");
const workspace = join(home, "workspace");
for (const folder of ["workspace/src/deep", "workspace/secrets", ".ssh"])
  mkdirSync(join(home, folder), { recursive: true });
for (const file of ["workspace/.env", "workspace/a.txt", "workspace/secrets/key", ".ssh/id"])
  writeFileSync(join(home, file), "");
symlinkSync(join(home, ".ssh"), join(workspace, "src/keys"));
symlinkSync("../secrets/key", join(workspace, "src/alias"));
symlinkSync(join(home, "new"), join(workspace, "src/deep/dangling"));

function useOf(line: string, dialect: "bash" | "posix" = "bash") {
  const places = new Places({ home, workspace, setup: undefined });
  return { tool: RUNNER_TOOLS.shell, risk: "medium" as const, ...lineUse(line, places, dialect) };
}
const grantOf = (policy: object, autonomy: "full" | "supervised" = "full") => [
  { source: "agent" as const, policy: policyOfAgent(autonomy, policy) },
];
/** One to a line, with ⏎ for a line end inside it. */
const lines = (text: TemplateStringsArray) =>
  text.raw[0]
    .trim()
    .split(/\n\s*/)
    .map((line) => line.replaceAll("⏎", "\n").replaceAll("´", "`").replaceAll("§", "$"));
const decisions = (table: string[], grant) => table.map((line) => [line, judge(grant, useOf(line)).decision]);
const all = (table: string[], value: unknown) => table.map((line) => [line, value]);

test("a command is found wherever it stands, and however it is spelled", () => {
  const table = lines`
    a; hid x
    a && b || hid x &
    a |& hid x
    (a; { ! hid x; })
    a⏎hid x # b
    f() { hid x; }
    function f { time hid x; }
    for i in $(hid x); do a; done
    until a; do hid x; done
    if a; then b; elif hid x; then c; fi
    case $(hid x) in a) b;; esac
    case a in $(hid x)) b;; esac
    a "b $(c "$(hid x)")"
    a ´b \´hid x\´´
    a <(hid x) >(b)
    a <<E⏎$(hid x)⏎E
    a <<< "$(hid x)"
    a §{b:-$(hid x)}
    a "§{b/c/$(hid x)}"
    a > "$(hid x)"
    A=$(hid x) b
    export A="$(hid x)"
    [[ -n $(hid x) ]]
    coproc hid x
    >a A=1 hid x
    'h'"i"\d x
    $'\x68i\144' x
    h\⏎id x
    {hid,x}
    env -i -u A B=1 C="$d" hid x
    timeout -s KILL --kill-after=1 5 nice -n 3 nohup hid x
    command -p exec hid x
    builtin command hid x
    stdbuf -oL setsid -w ionice -c3 hid x
    /usr/bin/env busybox hid x
    a | xargs -0 -n1 -P 2 hid x
    a | xargs -I{} hid x {}
    find . -name '*.c' -exec a {} + -execdir hid x {} \;
    flock -n lock hid x
    flock lock -c 'a; hid x'
    watch -n 1 'a | hid' x
    sh -c 'a; hid x'
    bash -euo pipefail -c "sh -c 'hid x'"
    eval 'a;' hid x
    trap 'hid x' EXIT`;
  const found = table.map((line) => {
    const { subjects, unseenCommands } = useOf(line);
    return [line, unseenCommands ?? subjects.some(([name, first]) => name === "hid" && first === "x")];
  });
  expect(found).toEqual(all(table, true));
  expect(decisions(table, grantOf({ forbidden_commands: ["hid"] }))).toEqual(all(table, "block"));
});

test("ordinary lines pass a list of forbidden commands", () => {
  const table = lines`
    echo hid 'hid; $(hid)' "\$(hid)" # ; hid
    cat > notes.md <<'E'⏎$(hid)⏎E
    command -v hid
    git -C src -c user.name=A commit -m "hid: $(date)" 2>&1 | tail -n 3
    set -euo pipefail; mkdir -p out/{a,b} && cp src/*.ts out/ 2>/dev/null
    while IFS= read -r line; do printf '%s\n' "$line" >&2; done < a.txt
    if [ -f "$a" ] && [ "$a" = b ]; then NODE_ENV=test npm test; fi
    echo $((6 * 7)) §{#a} §{a:0:3} "§{b[@]}" {1..3}
    find src -name "$a" -type f -delete
    rm -rf build src/deep ./*.o
    sleep 1 & wait $!
    trap - EXIT; bash --version`;
  const uses = table.map((line) => [line, useOf(line).unseenCommands]);
  expect(uses).toEqual(all(table, undefined));
  expect(decisions(table, grantOf({ forbidden_commands: ["hid"] }))).toEqual(all(table, "allow"));
});

test.each([
  [
    "cannot be parsed",
    lines`
    echo "a
    a $(if)
    sh -c 'a )'`,
  ],
  [
    "name is computed",
    lines`
    $a b
    "$(a)" b
    /bin/r? a
    /bin/[r]m a
    {,r}{,m} a
    {r..r}m a
    ~root/a
    timeout 1* b
    find . -exec {} \;
    source "$a"`,
  ],
  [
    "cannot be told",
    lines`
    env $a b
    a | xargs env
    timeout $a b
    env -S 'a b'
    env --split='a b'
    exec -a rm busybox
    nice -n $a b`,
  ],
  [
    "computed text",
    lines`
    eval "$a"
    sh -c "a $b"
    trap "$a" EXIT
    a | xargs -I% sh -c 'b %'
    a | xargs sh -c`,
  ],
  [
    "feeds text to a shell",
    lines`
    a | sh
    a | env bash -s b
    bash <<< a
    bash <(a)
    . /dev/stdin`,
  ],
  [
    "another meaning",
    lines`
    alias ls=a
    hash -p /bin/a ls
    BASH_CMDS[ls]=a`,
  ],
  [
    "deletes the workspace",
    lines`
    rm -rf /
    rm -r -f /*
    /bin/rm --recursive ~
    rm -fR "$HOME"/
    rm -rf .
    rm -rf *
    rm -rf "$PWD"
    rm $a /usr
    cd src && rm -r ../../workspace
    find ~ -delete
    find -delete`,
  ],
  ["erase a disk", ["mkfs.ext4 /dev/sda1", "wipefs -a a"]],
  ["writes to a device", ["dd if=a of=/dev/sda", "a > /dev/nvme0n1"]],
  ["stops the machine", ["shutdown -h now", "systemctl reboot"]],
  ["another user", ["sudo -u a b", "su -c a"]],
  ["system folder", ["chmod -R 777 /"]],
  ["every process", ["kill -9 -1"]],
  ["fork bomb", [":(){ :|:& };:"]],
  ["bash's syntax", ["sh -c 'a &>b c'", `sh -c "a \\$'b'"`, "dash -c '[[ a || b ]]'"]],
  ["cannot be read", ["zsh -c a"]],
  [
    "too many",
    [
      `${"env ".repeat(5_000)}a`,
      `${"eval ".repeat(5_000)}a`,
      "a;".repeat(10_000),
      `a ${"b ".repeat(15_000)}`,
    ],
  ],
  ["parsed|deep", [`${"$(".repeat(10_000)}a${")".repeat(10_000)}`]],
])("high risk, and unknown: %s", (why, table) => {
  for (const line of table)
    expect(useOf(line), line.slice(0, 60)).toMatchObject({
      risk: "high",
      danger: expect.stringMatching(why),
      unseenCommands: expect.any(String),
    });
});

test("a line that may run what it does not show is asked about, but passes no list of commands", () => {
  const table = lines`
    bash build.sh
    . ./env
    ./configure
    bash -lc a
    PATH=. a
    export LD_PRELOAD=a
    env GIT_SSH_COMMAND=a git fetch
    for PATH in .; do a; done
    : §{BASH_ENV:=a}
    read PAGER
    export "$a"
    unset 'a[$(b)]'
    git -c core.pager=a log
    echo $((a))
    echo §{!a}
    echo §{a@P}
    echo §{a[b]}
    [[ $a -eq 1 ]]
    [ $a ]
    test -v 'a[$(b)]'
    printf -v a b
    declare -i a=b
    let a
    set -k
    find . $a
    strace a`;
  expect(decisions(table, grantOf({}, "supervised"))).toEqual(all(table, "ask"));
  expect(decisions(table, grantOf({ forbidden_commands: ["hid"] }))).toEqual(all(table, "block"));
  expect([useOf("a <<< b").risk, useOf("a <<< b", "posix").risk]).toEqual(["medium", "high"]);
});

test("a line stays in the workspace", () => {
  const outside = lines`
    cat /etc/passwd
    cat /etc/no-such-file
    cat ../.ssh/id
    cat ~/.ssh/id
    cat "$HOME"/.ssh/id
    cat {a.txt,/etc/passwd}
    cat src/keys/id
    cat src/keys/../a.txt
    cat src/k*/id
    echo /etc/*
    a < /etc/passwd
    a > /new
    a >> src/deep/dangling
    a >& ../b
    a --file=/etc/passwd
    a -f/etc/passwd
    a if=~/.ssh/id
    curl -d @/etc/passwd a
    mkdir -p /etc/a/b
    for a in /etc/*; do cat "$a"; done
    cd
    cd src && cat keys/id
    cd nowhere/a; cat ../b
    a && cd src; cat ../b
    a || cd src && cat ../b
    (cd src); cat ../b
    cd src | cat ../b
    env -C src cat keys/id`;
  const inside = lines`
    cat a.txt ./src/../a.txt ~/workspace/a.txt "$PWD/a.txt" '~/b' *
    /usr/bin/cat a.txt > /dev/null 2> /dev/stderr
    cd src && cat ../a.txt
    cd src/deep⏎a⏎cd ../..
    mkdir b && cd b && cat ../a.txt
    gh api /repos/a/b https://example.com/etc
    sed -e s/a/b/ -e /^a/d a.txt
    echo /etc/passwd`;
  expect(decisions(outside, grantOf({}))).toEqual(all(outside, "block"));
  expect(decisions(inside, grantOf({}))).toEqual(all(inside, "allow"));
  expect(useOf("a > ~/b")).toMatchObject({ risk: "high", danger: "it writes outside the workspace" });
});

test("a forbidden path is kept from a line that names it, or may", () => {
  const grant = grantOf({ allowed_paths: ["/"], forbidden_paths: [".env", "secrets", "~/.ssh", "/vault"] });
  const blocked = lines`
    cat .env
    cat .ENV
    cat .e*
    cat */key
    cat src/alias
    cat src/keys/id
    cat /vault/a
    cd src && cat ../secrets/key
    a > secrets/new
    grep -r a
    tar cf a.tar ~
    cat "$a"
    a > $b
    a | xargs cat
    cd "$a" && cat key
    f() { cat alias; }; cd src; f
    HOME=secrets; cat ~/key`;
  const allowed = ["cat *.txt .envrc /etc/passwd", "ls .", "grep -r a src/deep", 'echo "$a"'];
  expect(decisions(blocked, grant)).toEqual(all(blocked, "block"));
  expect(decisions(allowed, grant)).toEqual(all(allowed, "allow"));
});

test("always allowing a line covers its commands and no more", () => {
  const always = (line: string) => alwaysRules(grantOf({}, "supervised"), useOf(line));
  expect(always("git status -s | wc -l")).toEqual(["shell:git status", "shell:wc"]);
  for (const line of ["> a.txt", "A=1", "ls > a.txt", "cat $a", "bash a.sh"])
    expect(always(line), line).toEqual([]);
  const table = ["git status; a", "git status $(a)", "git push", "git status > a.txt", "PAGER=a git status"];
  expect(decisions(table, grantOf({ auto_approve: ["shell:git status"] }, "supervised"))).toEqual(
    all(table, "ask"),
  );
});
