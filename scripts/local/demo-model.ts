import type { ServerResponse } from "node:http";
import { json } from "node:stream/consumers";
import { type LoopbackServer, sendJson, serveOnLoopback } from "../../agent-host/net/loopback.ts";
import { randomText } from "../../src/ids.ts";
import { type ChatInput, type ChatToolCall, contentText } from "../../src/openai/chat.ts";
import { STREAM_DONE } from "../../src/openai/completion.ts";
import { truncate } from "../../src/text/characters.ts";
import { serverEvent } from "../../src/text/sse.ts";
import { delay, nowSeconds } from "../../src/time.ts";

const LABEL = "**Demo model.** This reply is scripted, and no model was called.";
const WORD_MS = 12;

interface ToolScript {
  asked: RegExp;
  name: string;
  input: object;
  /** Said before the call. */
  intent: string;
  /** Said after its result, to lead to the next script. */
  next: string;
}

const TOOL_SCRIPTS: ToolScript[] = [
  {
    asked: /\b(write|create|save)\b.*\b(file|note)\b/i,
    name: "file_write",
    input: { path: "hello.md", content: "# Hello from Rockpool\n" },
    intent: "I will write `hello.md`. A supervised agent asks you first.",
    next: "Say *edit the file* to change it.",
  },
  {
    asked: /\b(edit|change)\b.*\b(file|note)\b/i,
    name: "file_edit",
    input: { path: "hello.md", old_text: "Hello from", new_text: "Low tide at" },
    intent: "I will change the heading of `hello.md`.",
    next: "Say *ask me a question* to see an agent wait for your answer.",
  },
  {
    asked: /\bask\b.*\bquestion\b/i,
    name: "ask_user",
    input: { question: "What shall we look for in the pool?", options: ["Crabs", "Anemones", "Starfish"] },
    intent: "Here is a question.",
    next: "Say *list the files* to see a tool that needs no approval.",
  },
  {
    asked: /\blist\b.*\bfiles\b/i,
    name: "file_list",
    input: {},
    intent: "I will list my workspace.",
    next: "Say *read the file* to see what it holds.",
  },
  {
    asked: /\bread\b.*\b(file|note)\b/i,
    name: "file_read",
    input: { path: "hello.md" },
    intent: "I will read `hello.md`.",
    next: "For real answers, add a provider on the Models page.",
  },
];

/** OpenAI's format has no flag for a call that was refused, so its result's words must tell. */
const REFUSED = /^Blocked\. |\bdid not run\./;

interface Script {
  content: string;
  tool_calls?: ChatToolCall[];
}

function quote(text: string): string {
  return truncate(text, 500).replace(/^/gm, "> ");
}

function afterCall(name: string | undefined, result: string): string {
  if (REFUSED.test(result))
    return `The tool did not run, and nothing changed on your host. I was told:\n\n${quote(result)}`;
  const lead = name === "ask_user" ? "I was told:" : "The tool ran for real on your host, and answered:";
  const next = TOOL_SCRIPTS.find((script) => script.name === name)?.next ?? "";
  return [lead, quote(result), next].join("\n\n").trimEnd();
}

function scriptFor({ messages, tools }: ChatInput): Script {
  // OpenClaw follows the user's message with one of its own, in such brackets.
  const last = messages.findLast(({ content }) => !contentText(content).startsWith("<<<"));
  const text = contentText(last?.content);
  if (last?.role === "tool") {
    const call = messages
      .flatMap((message) => (message.role === "assistant" && message.tool_calls) || [])
      .at(-1);
    return { content: afterCall(call?.function.name, text) };
  }

  const tool = TOOL_SCRIPTS.find(
    ({ asked, name }) =>
      asked.test(text.slice(0, 500)) && tools?.some((offered) => offered.function.name === name),
  );
  if (tool) {
    const call = { name: tool.name, arguments: JSON.stringify(tool.input) };
    return {
      content: `${LABEL}\n\n${tool.intent}`,
      tool_calls: [{ id: `call_${randomText(12)}`, type: "function", function: call }],
    };
  }
  const advice = [
    "Your message went through the control plane to an agent on your host, and back. Say *write a file* to see it ask for your approval and run a tool.",
    "For real answers, add a provider on the Models page, or run:",
    "```sh\nrockpool onboard\n```",
  ];
  return { content: [LABEL, "You said:", quote(text), ...advice].join("\n\n") };
}

async function answer(request: ChatInput & { stream?: boolean }, response: ServerResponse): Promise<void> {
  const script = scriptFor(request);
  const envelope = { id: `chatcmpl-${randomText(12)}`, created: nowSeconds(), model: "demo" };
  const finish_reason = script.tool_calls ? "tool_calls" : "stop";
  const words = script.content.split(/(?<=\s)(?=\S)/);
  // Its tokens are words. With no count, the gateway would mark every total as an estimate.
  const prompt_tokens = JSON.stringify(request.messages).split(/\s+/).length;
  const usage = {
    prompt_tokens,
    completion_tokens: words.length,
    total_tokens: prompt_tokens + words.length,
  };
  if (!request.stream) {
    const choices = [{ index: 0, message: { role: "assistant", ...script }, finish_reason }];
    return sendJson(response, 200, { ...envelope, object: "chat.completion", choices, usage });
  }
  const send = (choice: object, rest?: object): boolean =>
    response.write(
      serverEvent({
        ...envelope,
        object: "chat.completion.chunk",
        choices: [{ index: 0, ...choice }],
        ...rest,
      }),
    );
  response.writeHead(200, { "content-type": "text/event-stream" });
  for (const content of words) {
    if (response.destroyed) return;
    send({ delta: { content } });
    await delay(WORD_MS);
  }
  send(
    { delta: { tool_calls: script.tool_calls?.map((call, index) => ({ index, ...call })) }, finish_reason },
    { usage },
  );
  response.end(`data: ${STREAM_DONE}\n\n`);
}

/** Answers for agents that have no model yet. It speaks OpenAI's format, as a provider would. */
export function startDemoModel(): Promise<LoopbackServer> {
  return serveOnLoopback(async (request, response) => answer((await json(request)) as ChatInput, response));
}
