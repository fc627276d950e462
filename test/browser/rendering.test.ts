import { describe, expect, onTestFinished, test } from "vitest";
import { serveOnLoopback } from "../../agent-host/net/loopback.ts";
import { useWorld } from "../support/world.ts";
import { useBrowser } from "./support/browser.ts";
import {
  button,
  clipboard,
  expectReplies,
  expectText,
  expectTexts,
  heading,
  link,
  messages,
  replies,
  say,
  sayAndHold,
  screenshot,
  settled,
} from "./support/page.ts";

const world = useWorld();
const visit = useBrowser(world);

/** A server on another origin, which notes what it is asked for. */
async function startElsewhere() {
  const requests: string[] = [];
  const server = await serveOnLoopback(async (request, response) => {
    requests.push(request.url);
    response.end();
  });
  onTestFinished(server.close);
  return { url: server.url, requests };
}

describe("a model's output", () => {
  test("is drawn as Markdown, with code that is highlighted and can be copied", async () => {
    const { account, provider } = await world.ready();
    const page = await visit("/chat", { as: account });
    const code = 'const tide = "low"; // <b>';
    const opening = `# Tides\n\nA **bold** \`word\`.\n\n- ebb\n- flow\n\n| Day | Height |\n|---|---|\n| Monday | 4.2 |\n\n\`\`\`js\n${code}`;
    const call = await sayAndHold(page, provider, "Show me");
    const reply = replies(page);
    call.text(opening);
    await expectTexts(reply.locator(".hljs-keyword")).toEqual(["const"]);
    call.text("\n```\n\n```no-such-language\nplain\n```").finish();
    await settled(page);

    await heading(reply, "Tides").waitFor();
    await expectTexts(reply.getByRole("strong")).toEqual(["bold"]);
    await expectTexts(reply.getByRole("listitem")).toEqual(["ebb", "flow"]);
    await expectTexts(reply.getByRole("cell")).toEqual(["Monday", "4.2"]);
    await expectTexts(reply.locator("pre")).toEqual([`${code}\n`, "plain\n"]);
    const colour = (selector) =>
      reply.locator(selector).evaluate((element) => getComputedStyle(element).color);
    expect(await colour(".hljs-keyword")).not.toBe(await colour(".hljs-string"));

    await button(reply, "Copy code").first().click();
    await expect.poll(() => clipboard(page)).toBe(code);
    await button(reply, "Copy reply").click();
    await expect.poll(() => clipboard(page)).toContain(opening);
  });

  test("shows reasoning and each tool call as a card, live and once stored", async () => {
    const { account, provider } = await world.ready();
    const page = await visit("/chat", { as: account });
    const cards = replies(page).getByRole("group");
    const call = await sayAndHold(page, provider, "Take a note");
    const next = provider.hold();
    call.delta({ reasoning_content: "A file will do." }).text("Writing.");
    call.toolCall("file_write", { path: "tide.md", content: "Low at six" });
    call.toolCall("file_read", { path: "absent.md" }).finish();
    await button(page, "Approve").click();

    const checkCards = async () => {
      await expectTexts(cards).toEqual([
        expect.stringMatching(/^Reasoning/),
        expect.stringMatching(/^file_write tide.md.*Done$/s),
        expect.stringMatching(/^file_read absent.md.*Failed$/s),
      ]);
      for (const card of await cards.all()) await card.locator("summary").press("Enter");
      await expectText(cards.nth(0).getByRole("paragraph")).toBe("A file will do.");
      await expectText(cards.nth(1)).toMatch(/File\s+tide.md.*content\s+Low at six.*Result/s);
    };
    await checkCards();
    (await next).text("Noted.").finish();
    await settled(page);
    await screenshot(page, "tool-cards");
    await page.reload();
    await checkCards();
    await expectReplies(page).toEqual(["Writing.", "Noted."]);
  });

  test("stays inert when it holds HTML, scripts, unsafe links and remote images", async () => {
    const [{ account, provider }, elsewhere] = await Promise.all([world.ready(), startElsewhere()]);
    const page = await visit("/chat", { as: account });
    const html = [
      "<script>window.ran = true</script>",
      `<img src="${elsewhere.url}/tag.png" onerror="window.ran = true">`,
      `<iframe src="${elsewhere.url}/frame"></iframe>`,
      "<style>\n  body { display: none }\n</style>",
      'An <b onclick="window.ran = true">inline</b> tag',
    ];
    const markdown = [
      "[script link](javascript:window.ran=true)",
      "[disguised link](JaVa&#x53;cript:window.ran=true)",
      "[data link](data:text/html,hello)",
      "[app link](/pair?code=ABCD-EFGH)",
      `![a chart](${elsewhere.url}/chart.png)`,
      "![own image](/favicon.svg)",
      `[a page](${elsewhere.url}/page)`,
    ];
    const call = await sayAndHold(page, provider, html[1]);
    const next = provider.hold();
    call.text([...html, ...markdown].join("\n\n"));
    call.toolCall("file_read", { path: html[1] }).finish();
    (await next).finish();

    const checkInert = async () => {
      await settled(page);
      const reply = replies(page).locator(".markdown");
      await expectText(reply).toContain("a page");
      for (const text of [...html, "script link", "disguised link", "data link", "app link", "own image"])
        expect(await reply.innerText()).toContain(text);
      await expectTexts(messages(page)).toEqual([html[1]]);
      await page.getByRole("heading", { name: "<img src=" }).waitFor();
      expect(
        await page.locator("main :is(script, iframe, style, [onerror], [onclick]), .markdown img").count(),
      ).toBe(0);
      expect(await reply.locator("a").evaluateAll((links) => links.map(({ href }) => href))).toEqual([
        `${elsewhere.url}/chart.png`,
        `${elsewhere.url}/page`,
      ]);
      expect(await link(reply, "a page").getAttribute("rel")).toBe("noopener noreferrer");
      await reply.getByText("script link").click();
      expect(await page.evaluate(() => "ran" in window)).toBe(false);
    };
    await checkInert();
    await screenshot(page, "inert");
    await page.reload();
    await checkInert();
    expect(elsewhere.requests).toEqual([]);
  });

  test("that nests too deeply for the parser leaves the conversation working", async () => {
    const { account, provider } = await world.ready();
    const page = await visit("/chat", { as: account, expected: [/Maximum call stack size exceeded/] });
    (await sayAndHold(page, provider, "Go deep")).text(`${">".repeat(5_000)} bottom`).finish();
    await settled(page);
    await expectText(replies(page)).toContain("bottom");
    await say(page, "Still there?");
    await expectText(replies(page).last()).toContain("echo: Still there?");
  });
});

describe("the content security policy", () => {
  test.each(["/", "/login", "/chat/cnv_any", "/no/such/page"])("is served with %s", async (path) => {
    const { headers } = await world.send(`GET ${path}`, { headers: { "sec-fetch-mode": "navigate" } });
    expect(headers.get("content-type")).toContain("text/html");
    expect(headers.get("x-content-type-options")).toBe("nosniff");
    expect(headers.get("content-security-policy").split("; ")).toEqual([
      "default-src 'none'",
      "script-src 'self'",
      "style-src 'self'",
      "img-src 'self'",
      "font-src 'self'",
      "connect-src 'self'",
      "manifest-src 'self'",
      "worker-src 'self'",
      "form-action 'self'",
      "base-uri 'none'",
      "frame-ancestors 'none'",
    ]);
  });

  test("stops an inline script and a remote image that reach the page", async () => {
    const elsewhere = await startElsewhere();
    const page = await visit("/login", { expected: [/^CSP violation/, /Content Security Policy/] });
    const violations: string[] = [];
    page.on("console", (message) => violations.push(message.text()));
    await page.evaluate((url) => {
      document.body.append(
        Object.assign(document.createElement("script"), { text: "window.ran = true" }),
        Object.assign(document.createElement("img"), { src: url }),
      );
    }, `${elsewhere.url}/pixel.png`);

    await expect.poll(() => violations).toContain("CSP violation: script-src-elem inline");
    await expect.poll(() => violations).toContain(`CSP violation: img-src ${elsewhere.url}/pixel.png`);
    expect(await page.evaluate(() => "ran" in window)).toBe(false);
    expect(elsewhere.requests).toEqual([]);
  });
});
