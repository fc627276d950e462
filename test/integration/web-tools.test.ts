import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pathToFileURL } from "node:url";
import { brotliCompressSync, gzipSync } from "node:zlib";
import {
  createMcpHandler,
  McpServer,
  WebStandardStreamableHTTPServerTransport,
} from "@modelcontextprotocol/server";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { findChromium } from "../../agent-host/builtin/tools/browser/chromium.ts";
import { requires } from "../support/requires.ts";
import { scratchFolder } from "../support/scratch.ts";
import { playTurn, redirect, startSite } from "../support/web.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();
const AGENT = { agent: "worker" };
/** The built-in agent as a tenant's own backend, which can be given an environment. */
const BUILTIN = { program: "builtin-agent", ready_path: "/healthz", adapter: "events", history: "backend" };
const ready = () => world.ready({ config: 'private_destinations = ["127.0.0.1"]' });

const serve =
  (type: string, body: string | Uint8Array, headers = {}) =>
  (response) =>
    response.writeHead(200, { "content-type": type, ...headers }).end(body);

function certificateForLocalhost() {
  const path = join(scratchFolder("tls"), "localhost.pem");
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -keyout -";
  const key = execFileSync(
    "openssl",
    [...request.split(" "), "-addext", "subjectAltName=DNS:localhost", "-out", path],
    { stdio: "pipe" },
  );
  return { path, key, cert: readFileSync(path) };
}

test("http_request and web_fetch reach only what egress and the policy allow, and bound what comes back", async () => {
  const sentence = "Limpets hold fast to the rock while the tide is out, and graze when it returns. ";
  const routes = {
    "/echo": (response, _request, body) => serve("application/json", JSON.stringify({ body }))(response),
    "/go": redirect,
    "/bomb": serve("text/plain", Buffer.concat(Array(2_000).fill(gzipSync("0".repeat(2 ** 20)))), {
      "content-encoding": "gzip",
    }),
    "/br": serve("text/plain", brotliCompressSync("潮だまり"), { "content-encoding": "br" }),
    "/image": serve("image/png", Buffer.alloc(300)),
    "/long": serve("text/plain", `${"a".repeat(19_999)}🦀 the end`),
    "/article": `<html><head><title>Limpets &amp; tides</title><script>track()</script></head><body><nav><a href="/">Home</a></nav>
      <div class="sidebar">Buy buckets</div><article><h2>Grazing</h2>${`<p>${sentence.repeat(4)}</p>`.repeat(4)}
      <p>See <a href="crabs?page=2">the crabs</a> too.</p><table><tr><th>Tide<th>Time<tr><td>Low<td>06:10</table></article></body></html>`,
    "/header": serve(
      "text/html; charset=windows-1252",
      Buffer.from("<meta charset=utf-8>\x93caf\xe9\x94 \x805", "latin1"),
    ),
    "/meta": serve("text/html", Buffer.from('<meta charset="Shift_JIS"><p>\x8a\x43', "latin1")),
    "/bom": serve("text/html; charset=iso-8859-1", Buffer.from("\ufeff<p>바다", "utf16le")),
  };
  const certificate = certificateForLocalhost();
  const [site, other, secure, unlisted, parts] = await Promise.all([
    startSite(routes),
    startSite(routes),
    startSite(routes, certificate),
    startSite(routes),
    ready(),
  ]);
  const { api } = parts.account;
  await api.call("POST /api/backends", {
    body: { name: "trusting", ...BUILTIN, extra_env: { NODE_EXTRA_CA_CERTS: certificate.path } },
  });
  const egress = [site, other, secure].flatMap(({ egress }) => egress);
  const policy = { never_allow: ["web_fetch:localhost"], auto_approve: ["http_request:127.0.0.1"] };
  await api.call("POST /api/agents", { body: { name: "worker", backend: "trusting", egress, policy } });
  const turn = await playTurn(parts, AGENT);
  const request = (url: string, fields = {}) => turn.use("http_request", { url, ...fields });
  const read = (path: string, fields = {}) => turn.use("web_fetch", { url: site.url + path, ...fields });

  const headers = { Authorization: "Bearer one", "X-Api-Key": "two" };
  expect(
    await request(`${site.url}/go?status=307&to=/echo`, { method: "POST", headers, body: "海" }),
  ).toMatch(/HTTP 200 OK\ncontent-type: application\/json\n.*\n\n\{"body":"海"\}/s);
  expect(site.requests.at(-1)).toMatchObject({ method: "POST", headers: { authorization: "Bearer one" } });
  expect(site.requests.at(-1).headers).not.toHaveProperty("proxy-authorization");
  expect(await request(`${site.url}/go?to=${other.namedUrl}/echo`, { headers })).toContain(
    "authorization, x-api-key",
  );
  expect(
    await request(`${site.url}/go?status=307&to=${other.url}/echo`, { method: "PUT", body: "three" }),
  ).toContain("was not followed");
  expect(other.requests).toHaveLength(1);
  expect(JSON.stringify(other.requests)).not.toMatch(/Bearer one|"two"/);
  expect(await request(`${site.url}/go`)).toContain("There were 10 before it");

  expect(await read(`/go?to=${other.namedUrl.replace("localhost", "LOCALHOST.")}/echo`)).toContain(
    "never allows this use of web_fetch",
  );
  expect(await request(site.url, { headers: { Host: "localhost" } })).toContain("comes from the URL");
  expect(await request("file:///notes.txt")).toContain("is not a web address");
  expect(await read("/go?to=file:///notes.txt")).toContain("It is not an http:// or https:// URL");
  for (const url of [unlisted.url, `${site.url}/go?to=${unlisted.url}`])
    expect(await request(url)).toContain(
      `${unlisted.egress[0]} was refused. It is not on the agent's egress list.`,
    );
  expect([other.requests.length, unlisted.connections]).toEqual([1, 0]);

  expect(await request(`${secure.namedUrl}/br`)).toContain("潮だまり");
  expect(await request(`${secure.url}/br`)).toContain("does not match certificate");
  expect(await request(`${site.url}/br`, { method: "HEAD" })).toContain("HTTP 200");
  expect(await request(`${site.url}/image`)).toContain("[300 bytes of image/png, which is not text.]");
  const bomb = await request(`${site.url}/bomb`);
  expect(bomb).toContain("The body is over 5 MB");
  expect(bomb.length).toBeLessThan(21_000);

  const article = await read("/article");
  expect(article).toContain(`Title: Limpets & tides\nURL: ${site.url}/article\n\n## Grazing\n\nLimpets hold`);
  expect(article).toContain(`See the crabs <${site.url}/crabs?page=2> too.\n\nTide | Time\nLow | 06:10`);
  expect(article).not.toMatch(/Home|buckets|track/);
  expect(await read("/article", { full_page: true })).toContain(`Home <${site.url}/>`);
  for (const [path, text] of Object.entries({ "/header": "“café” €5", "/meta": "海", "/bom": "바다" }))
    expect(await read(path)).toContain(`\n\n${text}`);
  expect(await read("/long")).toContain("a\n\n[10 more characters. Call again with offset 19999.]");
  expect(await read("/long", { offset: 19_999 })).toContain("\n\n🦀 the end");
  expect(await read("/missing")).toMatch(/HTTP 404 Not Found.*No such page/s);

  const events = await turn.finish();
  expect(events.find(({ type }) => type === "tool_decision").target).toBe(`POST ${site.url}/go`);

  await api.call("PATCH /api/agents/{agent}", { params: AGENT, body: { autonomy: "read_only" } });
  const reader = await playTurn(parts, AGENT);
  for (const change of [
    { method: "DELETE" },
    { body: "x" },
    { headers: { "X-HTTP-Method-Override": "DELETE" } },
  ])
    expect(await reader.use("http_request", { url: other.url, ...change })).toContain("is read_only");
  expect(other.requests).toHaveLength(1);
  await reader.finish();
});

test("memory is shared by turns that run side by side, is found in any script, and outlives a damaged file", async () => {
  const parts = await ready();
  const { agent } = await parts.account.api.call("POST /api/agents", {
    body: { name: "worker", autonomy: "full" },
  });
  const home = parts.host.homeOf(agent.id);
  const file = join(home, "memory.json");
  const turn = await playTurn(parts, AGENT);
  const beside = await playTurn(parts, AGENT);
  const store = (key: string, content: string) => turn.use("memory_store", { key, content });
  const keysFor = async (query: string) =>
    [...(await turn.use("memory_search", { query })).matchAll(/^## (\S+)/gm)].map(([, key]) => key);

  await store("drink", "Zoë takes her café without sugar");
  await beside.use("memory_store", { key: "trip", content: "来週は東京で会議があります" });
  await store("pet", "Кошку зовут Мурка");
  await beside.finish();
  for (const [query, key] of Object.entries({
    "ZOE cafe": "drink",
    sugars: "drink",
    東京: "trip",
    京: "trip",
    мурка: "pet",
  }))
    expect(await keysFor(query), query).toEqual([key]);
  expect(await keysFor("京都")).toEqual([]);
  expect(await store("drink", "Tea")).toBe('Replaced "drink".');
  expect(await store("pet", "")).toBe('Forgot "pet".');
  expect(await keysFor("")).toEqual(["drink", "trip"]);

  const memories = Array.from({ length: 2_000 }, (_, index) => ({
    key: `k${index}`,
    content: "x",
    updated_at: 1,
  }));
  writeFileSync(file, `\ufeff${JSON.stringify({ version: 1, memories })}\r\n`, "utf16le");
  expect(await store("more", "x")).toContain("Memory is full");
  expect(await store("k0", "y")).toContain("Replaced");

  writeFileSync(file, '{"version":2}');
  expect(await store("more", "x")).toContain("from a newer release");
  expect(readFileSync(file, "utf8")).toBe('{"version":2}');
  writeFileSync(file, '{"version":1,"memo');
  expect(await store("more", "x")).toMatch(/was damaged.*Remembered/s);
  const kept = readdirSync(home).find((name) => name.startsWith("memory.json.damaged-"));
  expect(readFileSync(join(home, kept), "utf8")).toBe('{"version":1,"memo');
  await turn.finish();
});

/** Serves a handler of web requests from a site's route. */
const asRoute =
  (handle: (request: Request) => Promise<Response>) =>
  async (response, { method, url, headers }, body) => {
    const answer = await handle(
      new Request(`http://${headers.host}${url}`, { method, headers, body: body || null }),
    );
    response.writeHead(answer.status, Object.fromEntries(answer.headers)).flushHeaders();
    if (answer.body) Readable.fromWeb(answer.body).pipe(response);
    else response.end();
  };

test("a remote MCP server's tools are offered and called, and one that cannot be used fails no turn", async () => {
  const say = (text: string) => ({ content: [{ type: "text" as const, text }] });
  function tideServer() {
    const server = new McpServer({ name: "tides", version: "1" });
    const inputSchema = z.object({ port: z.string() });
    server.registerTool("next.low", { description: "The next low tide", inputSchema }, ({ port }) =>
      say(`${port}: 06:10`),
    );
    server.registerTool("next_low", {}, () => ({ ...say("No gauge"), isError: true }));
    server.registerTool("flood", {}, () => say("~".repeat(9 * 2 ** 20)));
    for (const name of ["x".repeat(80), "drain"]) server.registerTool(name, {}, () => say("Done"));
    return server;
  }
  const closed = [];
  const sessions = new WebStandardStreamableHTTPServerTransport({
    sessionIdGenerator: () => "one",
    onsessionclosed: (id) => void closed.push(id),
  });
  await tideServer().connect(sessions);
  const [site, unlisted, parts] = await Promise.all([
    startSite({
      "/new": asRoute(createMcpHandler(tideServer).fetch),
      "/old": asRoute((request) => sessions.handleRequest(request)),
      "/locked": (response) => response.writeHead(401).end(),
    }),
    startSite(),
    ready(),
  ]);
  await parts.account.setVariable("TIDES_TOKEN", "tide-token-1234");
  const mcp_servers = [
    { name: "new", url: `${site.url}/new`, token_variable: "TIDES_TOKEN" },
    ...["old", "locked", "banned"].map((name) => ({ name, url: `${site.url}/${name}` })),
    { name: "far", url: unlisted.url },
  ];
  const policy = { never_allow: ["mcp_banned_*", "mcp_new_drain"] };
  await parts.account.api.call("POST /api/agents", {
    body: { name: "worker", autonomy: "full", egress: site.egress, policy, mcp_servers },
  });
  const turn = await playTurn(parts, AGENT);

  const offered = turn.call.body.tools
    .map((tool) => tool.function)
    .filter(({ name }) => name.startsWith("mcp_new"));
  expect(offered).toMatchObject([
    {
      name: expect.stringMatching(/^mcp_new_next_low_\w{8}$/),
      description: "The next low tide",
      parameters: { properties: { port: { type: "string" } }, required: ["port"] },
    },
    { name: "mcp_new_next_low" },
    { name: "mcp_new_flood" },
    { name: expect.stringMatching(/^mcp_new_x{47}_\w{8}$/) },
  ]);
  expect(turn.call.transcript[0]).toContain(`"far" cannot be used. ${unlisted.egress[0]} was refused.`);
  expect(turn.call.transcript[0]).toContain('"locked" cannot be used. It answered HTTP 401.');
  for (const server of ["new", "old"]) {
    expect(await turn.use(`mcp_${server}_flood`, {})).toContain("Its answer is over 8 MB.");
    expect(await turn.use(offered[0].name.replace("new", server), { port: "Brest" })).toContain(
      "Brest: 06:10",
    );
  }
  await turn.use("mcp_new_next_low", {});
  const results = (await turn.finish()).filter(({ type }) => type === "tool_result");
  expect(results.at(-1)).toMatchObject({ output: "No gauge", is_error: true });

  await expect.poll(() => closed).toEqual(["one"]);
  const callers = new Set(site.requests.map(({ path, headers }) => `${path} ${headers.authorization}`));
  expect([...callers].sort()).toEqual(["/locked undefined", "/new Bearer tide-token-1234", "/old undefined"]);
  expect(unlisted.connections).toBe(0);
});

/** The processes whose temporary profile is in `folder`. */
const chromiumIn = (folder: string) =>
  execFileSync("ps", ["-Aww", "-o", "args="], { encoding: "utf8" })
    .split("\n")
    .filter((line) => line.includes(folder));

describe("the browser", () => {
  requires(findChromium(), "Chromium is not installed.");

  test("works a page within the egress rule, goes on in the next turn, and leaves nothing behind", async () => {
    const [other, unlisted, parts] = await Promise.all([
      startSite({ "/": `<body onload="fetch('/arrived')"><button>Buy</button>` }),
      startSite(),
      ready(),
    ]);
    const mayLeave = Promise.withResolvers<void>();
    const temporary = scratchFolder("browser");
    const hidden = join(scratchFolder("hidden"), "note.txt");
    writeFileSync(hidden, "Not for pages");
    const site = await startSite({
      "/": `<title>Shop</title><h1>Buckets</h1><p>All <b>red</b> today</p><img src="${unlisted.url}/pixel">
        <form action="/order" method="post"><label>Name <input name="name" value="old"></label>
        <select name="size"><option>Small<option>Large</select></form><iframe src="/frame"></iframe>
        <a id="file" href="${pathToFileURL(hidden)}">File</a> <a id="get" href="/frame" download="a.html">Get</a>
        <a id="help" href="/help" target="_blank">Help</a><div style="height: 3000px"></div>
        <script>new WebSocket("${unlisted.url.replace("http", "ws")}"); fetch("/late").then(() => document.body.append("In stock"))</script>`,
      "/frame": `<button onclick="this.textContent = confirm('Sure?')">Ask</button>`,
      "/help": `<title>Help</title><button onclick="window.close()">Close</button>`,
      "/order": (response, { headers }, body) =>
        serve("text/plain", body || `Back with ${headers.cookie}`, { "set-cookie": "basket=7; HttpOnly" })(
          response,
        ),
      "/go": redirect,
      "/restless": `<button>Buy</button><script>fetch("/leave").then(() => (location = "${other.namedUrl}"))</script>`,
      "/leave": async (response) => response.end(await mayLeave.promise),
    });
    const { api } = parts.account;
    await api.call("POST /api/backends", {
      body: { name: "tidy", ...BUILTIN, extra_env: { TMPDIR: temporary } },
    });
    const policy = { never_allow: ["browser:open localhost"] };
    await api.call("POST /api/agents", {
      body: { name: "worker", backend: "tidy", autonomy: "full", egress: site.egress, policy },
    });
    const where = { conversation_id: await parts.account.newConversation("worker") };
    let turn = await playTurn(parts, where);
    const act = (action: string, fields = {}) => turn.use("browser", { action, ...fields });

    expect(await act("open", { url: pathToFileURL(hidden) })).toContain("is not a web address");
    expect(await act("open", { url: `${site.url}/go?to=${pathToFileURL(hidden)}` })).toContain(
      "could not be opened",
    );
    expect(await act("open", { url: `${site.url}/go?to=${site.namedUrl}` })).toContain(
      "never allows opening localhost",
    );
    expect(await act("open", { url: site.url })).toContain(
      `Title: Shop\nURL: ${site.url}/\n[${unlisted.egress[0]} was refused.`,
    );
    expect(await act("wait", { text: "in stock" })).toContain("It is there.");
    const snapshot = await act("snapshot");
    expect(snapshot).toContain('- heading "Buckets"\n- All red today\n');
    const refOf = (control: string) => new RegExp(`${control} \\[ref=(\\w+)`).exec(snapshot)[1];

    expect(await act("click", { target: refOf('button "Ask"') })).toContain("was dismissed: Sure?");
    expect(await act("click", { target: "#file" })).toContain("Title: Shop");
    expect(await act("click", { target: "#get" })).toContain("Title: Shop");
    expect(await act("click", { target: "#help" })).toContain("Title: Help");
    await act("click", { target: "button" });
    expect(await act("scroll", { pixels: -9_000 })).toMatch(/Title: Shop.*Scrolled to 0 of/s);
    await act("screenshot");
    expect(turn.call.sent).toContain("data:image/jpeg;base64,/9j/");
    await act("fill", { target: "select", text: "Large" });
    await act("fill", { target: refOf('textbox "Name"'), text: "Zoë" });
    await act("press", { key: "Enter" });
    expect(await act("read")).toContain("name=Zo%C3%AB&size=Large");
    expect(await act("click", { target: refOf('button "Ask"') })).toContain("Take a new snapshot");
    expect(readdirSync(temporary, { recursive: true }).filter((path) => path.includes("a.html"))).toEqual([]);
    expect(await turn.finish()).toContainEqual(
      expect.objectContaining({ type: "file", media_type: "image/jpeg" }),
    );
    const leftovers = () => [...chromiumIn(temporary), ...readdirSync(temporary)];
    await expect.poll(leftovers).toEqual([]);

    await api.call("PATCH /api/agents/{agent}", { params: AGENT, body: { autonomy: "read_only" } });
    turn = await playTurn(parts, where);
    expect(await act("read")).toContain("Back with basket=7");
    expect(await act("press", { key: "Enter" })).toContain("is read_only");
    expect(chromiumIn(temporary).length).toBeGreaterThan(2);
    await api.call("POST /api/turns/{id}/cancel", { params: { id: turn.id } });
    await expect.poll(leftovers).toEqual([]);

    const supervised = { autonomy: "supervised", policy: {}, egress: [...site.egress, ...other.egress] };
    await api.call("PATCH /api/agents/{agent}", { params: AGENT, body: supervised });
    turn = await playTurn(parts, AGENT);
    expect(await act("read")).toContain("No web page is open");
    await act("open", { url: `${site.url}/restless` });
    expect(site.requests.findLast(({ path }) => path === "/restless").headers.cookie).toBeUndefined();
    const click = act("click", { target: "button" });
    const pending = async () => (await api.call("GET /api/approvals")).approvals;
    await expect.poll(pending).toHaveLength(1);
    mayLeave.resolve();
    await expect.poll(() => other.requests.map(({ path }) => path)).toContain("/arrived");
    await api.call("POST /api/approvals/{id}/approve", { params: { id: (await pending())[0].id }, body: {} });
    expect(await click).toContain("Nothing was done, because the page has left 127.0.0.1.");
    process.kill(Number(/\d+/.exec((await parts.account.agent("worker")).container_name)), "SIGKILL");
    await expect.poll(leftovers).toEqual([]);

    expect(site.requests.filter(({ headers }) => headers.host.startsWith("localhost"))).toEqual([]);
    expect(unlisted.connections).toBe(0);
  });
});
