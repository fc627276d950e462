import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { splice } from "../../../agent-host/net/splice.ts";
import { type Bench, inside, startOf } from "./engine-world.ts";
import { LAN_SERVER, OWN_ADDRESS, PUBLIC_SERVER } from "./namespace.ts";

/** Listens on every address of the test's namespace, and records which was asked for. */
export async function listenEverywhere(port: number) {
  const visits: string[] = [];
  const server = createServer((request, response) => {
    visits.push(`${request.socket.localAddress}:${port}`);
    response
      .setHeader("connection", "close")
      .end(request.url === "/large" ? "x".repeat(8 << 20) : `Hello from ${request.headers.host}`);
  });
  await once(server.listen(port, "0.0.0.0"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return visits;
}

/** For each destination, "connected" or the code of the error. */
function tryDialling(destinations, load) {
  const dial = ([host, port]) =>
    new Promise((resolve) => {
      const socket = load("net").connect(port, host, () => resolve(socket.destroy() && "connected"));
      socket.on("error", (error) => resolve(error.code));
    });
  return Promise.all(destinations.map(dial));
}

/** For each "host:port", what the server said through a CONNECT, or the proxy's status and message. */
function tryTunnelling({ authorities, path = "/" }, load) {
  const through = async (authority) => {
    const request = load("http")
      .request(process.env.HTTPS_PROXY, { method: "CONNECT", path: authority })
      .end();
    const [{ statusCode }, socket, head] = await load("events").once(request, "connect");
    if (statusCode === 200) socket.write(`GET ${path} HTTP/1.1\r\nHost: ${authority}\r\n\r\n`);
    const text = head + (await load("stream/consumers").text(socket));
    if (statusCode !== 200) return `${statusCode} ${JSON.parse(text).error.message}`;
    const body = text.split("\r\n\r\n")[1];
    return body.length > 1000 ? body.length : body;
  };
  return Promise.all(authorities.map(through));
}

export function networkSuite(bench: Bench) {
  const setEgress = (account, egress) =>
    account.api.call("PATCH /api/agents/{agent}", { params: { agent: "inside" }, body: { egress } });
  const tunnel = (account, ...authorities) => inside(account, tryTunnelling, { authorities });

  describe("a runner's network", () => {
    test("leads to its gateway, and not to the host, the LAN, the internet or another runner", async () => {
      const visits = await listenEverywhere(9000);
      const { account, provider } = await bench.ready();
      await bench.addBackend(account, { name: "second", internal_port: 9001 });
      const second = await inside(
        account,
        (_, load) => ({
          token: process.env.LLM_API_KEY,
          interfaces: Object.keys(load("os").networkInterfaces()),
        }),
        undefined,
        "second",
      );
      expect(second.interfaces).toEqual(["lo"]);

      const addresses = ["127.0.0.1", OWN_ADDRESS, LAN_SERVER, PUBLIC_SERVER];
      const everyPort = [9000, 9001, Number(new URL(account.url).port)];
      const outcomes = await inside(
        account,
        tryDialling,
        addresses.flatMap((address) => everyPort.map((port) => [address, port])),
      );
      expect(outcomes).toEqual(Array(12).fill(expect.stringMatching(/^(ECONNREFUSED|ENETUNREACH)$/)));
      expect(visits).toEqual([]);
      // The same calls succeed from outside the runner, and for what it may reach.
      expect(
        await tryDialling(
          addresses.map((address) => [address, 9000]),
          process.getBuiltinModule,
        ),
      ).toEqual(Array(4).fill("connected"));
      expect(await inside(account, tryDialling, [["127.0.0.1", 8080]])).toEqual(["connected"]);

      const askModel = async (tokens) => {
        const body = JSON.stringify({ messages: [{ role: "user", content: "Hi" }] });
        const call = (token) =>
          fetch(`${process.env.LLM_BASE_URL}/chat/completions`, {
            method: "POST",
            headers: { authorization: `Bearer ${token}` },
            body,
          });
        return (await Promise.all([process.env.LLM_API_KEY, ...tokens].map(call))).map(
          ({ status }) => status,
        );
      };
      expect(await inside(account, askModel, [second.token])).toEqual([200, 401]);
      expect(provider.calls).toHaveLength(1);
    });

    test("goes out through the proxy as its egress says, with no restart, and each refusal is audited", async () => {
      const [https, plain] = [await listenEverywhere(443), await listenEverywhere(80)];
      const { account, host } = await bench.ready();
      const start = await startOf(account);
      const asPrivate = expect.stringMatching(/^403 .* It is a private address/);

      expect(
        await tunnel(
          account,
          "other.test:443",
          "other.test:80",
          "rebind.test:443",
          "nas.test:443",
          "self.test:443",
          "0x7f.1:443",
        ),
      ).toEqual([
        "Hello from other.test:443",
        "403 other.test:80 was refused. The agent's egress allows only HTTPS on port 443.",
        ...Array(4).fill(asPrivate),
      ]);
      expect(
        await inside(account, tryTunnelling, {
          authorities: Array(4).fill("other.test:443"),
          path: "/large",
        }),
      ).toEqual(Array(4).fill(8 << 20));

      await setEgress(account, ["*.allowed.test", "nas.test"]);
      const refusedNas = `set this in the host's config.toml: private_destinations = ["nas.test:443"]`;
      expect(await tunnel(account, "api.allowed.test:443", "allowed.test:443", "nas.test:443")).toEqual([
        "Hello from api.allowed.test:443",
        "403 allowed.test:443 was refused. It is not on the agent's egress list.",
        expect.stringContaining(refusedNas),
      ]);
      const getPlainly = async (url, load) => {
        const [response] = await load("events").once(
          load("http").get(process.env.HTTP_PROXY, { path: url, agent: new (load("http").Agent)() }),
          "response",
        );
        return load("stream/consumers").text(response);
      };
      expect(await inside(account, getPlainly, "http://api.allowed.test/page")).toBe(
        "Hello from api.allowed.test",
      );
      expect(await inside(account, getPlainly, "http://other.test/page")).toContain("egress_refused");
      expect(new Set([...https, ...plain])).toEqual(new Set([`${PUBLIC_SERVER}:443`, `${PUBLIC_SERVER}:80`]));

      host.configure('private_destinations = ["nas.test:443"]');
      await host.daemon.says(/config.toml again/);
      expect(await tunnel(account, "nas.test:443")).toEqual(["Hello from nas.test:443"]);
      await setEgress(account, "none");
      expect(await tunnel(account, "api.allowed.test:443")).toEqual([
        expect.stringMatching(/^403 .* egress is `none`/),
      ]);
      expect(await startOf(account)).toBe(start);

      const { events } = await account.api.call("GET /api/audit", { query: { agent: "inside" } });
      expect(new Set(events.map(({ detail }) => `${detail.destination} ${detail.reason}`))).toEqual(
        new Set([
          ...["other.test:80", "allowed.test:443", "api.allowed.test:443"].map((to) => `${to} not_allowed`),
          ...["rebind.test:443", "nas.test:443", "self.test:443", "127.0.0.1:443"].map(
            (to) => `${to} private`,
          ),
        ]),
      );
      expect(events[0]).toMatchObject({
        type: "egress_refused",
        agent: "inside",
        turn_id: expect.stringMatching(/^trn_/),
      });
    });

    test("goes through the host's own proxy if it has one, which is asked for the checked address", async () => {
      await listenEverywhere(443);
      const asked: string[] = [];
      const upstream = createServer().on("connect", (request, client) => {
        asked.push(request.url);
        const [address, port] = request.url.split(":");
        client.write("HTTP/1.1 200 OK\r\n\r\n");
        splice(client, connect(Number(port), address));
      });
      await once(upstream.listen(3128, "127.0.0.1"), "listening");
      onTestFinished(() => void upstream.close());
      const { account } = await bench.ready({
        env: { HTTPS_PROXY: "http://127.0.0.1:3128", NO_PROXY: "127.0.0.1" },
      });
      expect(await tunnel(account, "other.test:443", "nas.test:443")).toEqual([
        "Hello from other.test:443",
        expect.stringMatching(/^403/),
      ]);
      expect(asked).toEqual([`${PUBLIC_SERVER}:443`]);
    });

    test("has a port published only when the host allows it, and a visitor wakes it", async () => {
      const { account, host } = await bench.ready(
        { config: "pause_seconds = 1" },
        { ports: [{ host_port: 7001, port: 8080 }] },
      );
      await expect(startOf(account)).rejects.toThrow('published_ports = ["127.0.0.1:7001"]');
      host.configure('pause_seconds = 1\npublished_ports = ["7000-7009"]');
      await expect.poll(async () => (await account.agent("inside")).refusal).toBeNull();

      const start = await startOf(account);
      await expect.poll(async () => (await account.agent("inside")).state).toBe("paused");
      expect(await (await fetch("http://127.0.0.1:7001/")).text()).toBe(`I am ${start}`);
      expect(await tryDialling([[OWN_ADDRESS, 7001]], process.getBuiltinModule)).toEqual(["ECONNREFUSED"]);
    });
  });
}
