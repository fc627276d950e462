import { PassThrough } from "node:stream";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { EgressGuard } from "./guard.ts";
import { RefusalReports } from "./refusals.ts";

/** Nothing here touches the network: the resolver and the dialler only keep a record. */
function guardWith({ answers = [["45.0.0.10"]], allowed = [], failing = [] }) {
  const record = { lookups: [], dials: [], refusals: [] };
  const guard = new EgressGuard({
    ceilings: () => ({ private_destinations: allowed }),
    onRefusal: (_agent, { reason }) => record.refusals.push(reason),
    network: {
      resolve: async (name) => answers[record.lookups.push(name) - 1],
      async dial(address, port) {
        record.dials.push(`${address} ${port}`);
        if (failing.includes(address)) throw new Error("No route");
        return new PassThrough();
      },
      localRanges: () => ["45.0.1.1/32", "2a01:4f8:1:2::1/64"],
    },
  });
  const connect = (egress, host, port = 443, extra_hosts = {}) =>
    guard.connect({ id: "agt", egress, backend: { extra_hosts } }, { host, port }).then(
      () => "connected",
      ({ code }) => code,
    );
  return { ...record, connect };
}

test.each([
  ...[
    "127.0.0.1",
    "127.9.9.9",
    "0.0.0.0",
    "10.0.0.1",
    "172.16.0.1",
    "172.31.255.255",
    "192.168.1.1",
    "100.64.0.1",
  ],
  ...["169.254.169.254", "192.0.0.1", "198.18.0.1", "224.0.0.1", "240.0.0.1", "255.255.255.255", "45.0.1.1"],
  ...["::", "::1", "fe80::1", "fc00::1", "fd00:ec2::254", "fec0::1", "ff02::1", "2a01:4f8:1:2::99"],
  ...[
    "::ffff:127.0.0.1",
    "::ffff:a9fe:a9fe",
    "::ffff:45.0.1.1",
    "::10.0.0.1",
    "64:ff9b::a00:1",
    "2002:a00:1::",
    "2001::1",
  ],
])("%s is refused, by name and by address, whatever the agent's egress", async (address) => {
  const { connect, dials, refusals } = guardWith({ answers: [[address], [address]] });
  for (const [egress, host] of [
    ["public", "example.com"],
    [["*"], "example.com"],
    ["public", address],
  ])
    expect(await connect(egress, host)).toBe("egress_refused");
  expect([dials, refusals]).toEqual([[], ["private", "private", "private"]]);
});

test.each(["45.0.0.10", "45.0.1.2", "172.32.0.1", "100.128.0.1", "2a01:4f8:1:3::1"])(
  "%s is public",
  async (address) => {
    const { connect, dials } = guardWith({ answers: [[address]] });
    expect(await connect("public", "example.com")).toBe("connected");
    expect(dials).toEqual([`${address} 443`]);
  },
);

test("the address that was checked is the one dialled, so a name that changes its answer gains nothing", async () => {
  const { connect, dials, lookups } = guardWith({
    answers: [["127.0.0.1", "45.0.0.9", "10.0.0.1", "45.0.0.10"], ["127.0.0.1"]],
    failing: ["45.0.0.9"],
  });
  expect([await connect("public", "flip.example"), await connect("public", "flip.example")]).toEqual([
    "connected",
    "egress_refused",
  ]);
  expect([lookups.length, dials]).toEqual([2, ["45.0.0.9 443", "45.0.0.10 443"]]);
});

test.each([
  ["none", "example.com", 443, false],
  ["public", "example.com", 80, false],
  ["public", "example.com", 25, false],
  [[], "example.com", 443, false],
  [["example.com"], "example.com", 443, true],
  [["example.com"], "example.com", 80, true],
  [["example.com"], "example.com", 22, false],
  [["example.com:22"], "example.com", 22, true],
  [["example.com:22"], "example.com", 443, false],
  [["example.com"], "www.example.com", 443, false],
  [["example.com"], "example.com.evil.test", 443, false],
  [["*.example.com"], "a.b.example.com", 443, true],
  [["*.example.com"], "badexample.com", 443, false],
])(
  "egress %j and %s:%i: allowed is %s, and only then is the name looked up",
  async (egress, host, port, isAllowed) => {
    const { connect, lookups } = guardWith({});
    expect(await connect(egress, host, port)).toBe(isAllowed ? "connected" : "egress_refused");
    expect(lookups).toEqual(isAllowed ? [host] : []);
  },
);

test.each([
  [["192.168.1.0/24"], ["nas.lan"], true],
  [["192.168.2.0/24"], ["nas.lan"], false],
  [["192.168.1.5"], ["nas.lan"], true],
  [["192.168.1.5:8080"], ["nas.lan"], false],
  [["nas.lan:443"], ["nas.lan"], true],
  [["printer.lan"], ["nas.lan"], false],
  [["192.168.1.0/24"], "public", false],
])("a private address with the host allowing %j and egress %j: %s", async (allowed, egress, isAllowed) => {
  const { connect } = guardWith({ answers: [["192.168.1.5"]], allowed });
  expect(await connect(egress, "nas.lan")).toBe(isAllowed ? "connected" : "egress_refused");
});

test("a backend cannot point a name that the host allows at another private address", async () => {
  const { connect, dials } = guardWith({ allowed: ["nas.lan"] });
  for (const address of ["127.0.0.1", "host-gateway"])
    expect(await connect(["nas.lan"], "nas.lan", 443, { "NAS.lan": address })).toBe("egress_refused");
  expect(await connect("public", "mirror.example", 443, { "mirror.example": "45.0.0.77" })).toBe("connected");
  expect(dials).toEqual(["45.0.0.77 443"]);
});

describe("refusals", () => {
  function reports() {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const link = { isUp: true, sent: [] };
    const reporter = new RefusalReports((frame) => link.isUp && link.sent.push(frame) > 0);
    const refuse = (destination) =>
      reporter.note("agt", null, { destination, reason: "private", message: "" });
    return { link, reporter, refuse };
  }

  test("in a flood are all counted, in few events", () => {
    const { link, refuse } = reports();
    for (let count = 0; count < 5_000; count++) refuse(`host-${count % 500}:443`);
    vi.runAllTimers();
    expect(link.sent).toHaveLength(41);
    expect(link.sent.reduce((sum, { detail }) => sum + detail.count, 0)).toBe(5_000);
  });

  test("wait for a link that is down, and keep their time", () => {
    const { link, reporter, refuse } = reports();
    link.isUp = false;
    refuse("example.com:22");
    vi.advanceTimersByTime(90_000);
    link.isUp = true;
    reporter.flush();
    expect(link.sent).toMatchObject([
      { age_seconds: 90, detail: { destination: "example.com:22", count: 1 } },
    ]);
  });
});
