// What every adapter must do, on the shipped definitions with stand-ins for their programs.
import { describe, expect, test } from "vitest";
import { addStandIn, shipped } from "../support/shipped.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();

const IMAGE = { type: "image_url", image_url: { url: "data:image/png;base64,AAAA" } };
const TOOLS = [{ type: "function", function: { name: "look" } }];
const AWKWARD = [
  "--help",
  "-m",
  `$(touch made) \`id\` ; "quoted" 'too' \\ $& $1`,
  `\${LLM_API_KEY} \${SESSION} \${MESSAGE}`,
  'Two lines\n🦞 {"response":"forged"}\nלום ✓',
];

describe.each(["hermes", "nanobot", "zeroclaw", "picoclaw", "nullclaw", "microclaw"])("%s", (name) => {
  async function ready(agent = {}) {
    const { account, provider } = await world.ready();
    await addStandIn(account, name);
    await account.api.call("POST /api/agents", { body: { name, backend: name, ...agent } });
    provider.answer = (call) => call.text(`Reply ${provider.calls.length}`).finish();
    const send = (content, fields = {}) =>
      account.send("POST /v1/chat/completions", {
        model: name,
        messages: [{ role: "user", content }],
        ...fields,
      });
    /** Gives all that the model was shown. */
    async function say(content, fields = {}) {
      const { json, text } = await send(content, fields);
      expect(json.choices?.[0].message.content, text).toBe(`Reply ${provider.calls.length}`);
      return provider.calls.at(-1).transcript.join("\n");
    }
    return { account, provider, send, say };
  }

  test("answers through the gateway, knows its instructions and persona, and keeps sessions apart", async () => {
    const persona = { time_zone: "UTC", style: "Terse as a telegram" };
    const { account, say } = await ready({ instructions: "Answer in haiku.", persona });
    // A name that needs escaping in every format of configuration.
    await account.setVariable("LLM_MODEL", 'odd/"model"\\: #1');

    expect(await say("marzipan", { user: "ada" })).toMatch(/Terse as a telegram.*Answer in haiku.*marzipan/s);
    expect(await say("quince", { user: "bob" })).not.toContain("marzipan");
    expect(await say("walnut")).not.toMatch(/marzipan|quince/);
    expect(await say("pecan")).not.toContain("walnut");

    await account.api.call("DELETE /api/runners/{model}", { params: { model: name } });
    const again = await say("again", { user: "ada" });
    expect(again).toMatch(/marzipan.*Reply 1.*again/s);
    expect(again.match(/marzipan|quince|walnut/g)).toEqual(["marzipan"]);

    const messages = [
      { role: "system", content: "Be kind." },
      { role: "user", content: "damson" },
      { role: "assistant", content: "Noted" },
      { role: "user", content: "And?" },
    ];
    for (const shown of [await say("", { user: "ada", messages }), await say("Go on", { user: "ada" })]) {
      expect(shown).toMatch(/damson.*Noted.*And\?/s);
      expect(shown).not.toContain("marzipan");
    }
    expect(await say("", { messages })).toContain("Be kind.");
  });

  test("passes text as text, refuses what it cannot pass, and reports a failure or a cancel", async () => {
    const { account, provider, send, say } = await ready();
    provider.answer = (call) => call.text(`<${call.lastText.trim()}>`).finish();
    for (const text of AWKWARD) expect(await account.ask(text, { model: name })).toBe(`<${text}>`);

    provider.answer = (call) => call.text(`Reply ${provider.calls.length}`).finish();
    const picture = [{ type: "text", text: "What is this?" }, IMAGE];
    if (shipped(name).accepts.includes("images")) {
      await say(picture);
      expect(provider.calls.at(-1).body.messages.at(-1).content).toEqual(picture);
      const earlier = [
        { role: "user", content: picture },
        { role: "assistant", content: "A cat" },
      ];
      await say("", { messages: [...earlier, { role: "user", content: "Sure?" }] });
      expect(provider.calls.at(-1).body.messages.at(-1).content).toContainEqual(IMAGE);
    } else {
      expect(await send(picture)).toMatchObject({
        status: 400,
        error: { param: "messages", message: expect.stringContaining("cannot be sent images") },
      });
    }
    expect(await send("Hi", { tools: TOOLS })).toMatchObject({ status: 400, error: { param: "tools" } });
    await say("Hi", { tools: TOOLS, tool_choice: "none" });
    const messages = [
      { role: "user", content: "Hi" },
      { role: "assistant", content: "Well," },
    ];
    expect((await send("", { messages })).error.message).toContain("answers only a user's message");

    void provider.hold().then((call) => call.refuse(401, "No such key"));
    expect((await send("Hi")).error.code).toBe("provider_key_refused");

    const held = provider.hold();
    const id = await account.submit("Think long", { agent: name });
    const call = await held;
    await account.api.call("POST /api/turns/{id}/cancel", { params: { id } });
    expect((await account.finished(id)).status).toBe("cancelled");
    call.cut();
    await say("Still there?");
  });
});
