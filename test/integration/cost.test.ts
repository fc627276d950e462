import { expect, test } from "vitest";
import { addProvider, auditOf, HELLO, readyGateway, setPrice, totalsOf } from "../support/gateway.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();

// Usage in the shapes that providers document. Each cost is worked out beside it from the provider's price list:
// tokens times dollars per million gives micro-dollars. `own` is priced at 2 in, 10 out, 0.2 read and 2.5 written.
const SHAPES = [
  {
    what: "OpenAI counts cached tokens inside the prompt, and reasoning inside the completion",
    model: "openai/gpt-5-mini",
    usage: {
      prompt_tokens: 2_000,
      completion_tokens: 300,
      total_tokens: 2_300,
      prompt_tokens_details: { cached_tokens: 1_536, audio_tokens: 0 },
      completion_tokens_details: { reasoning_tokens: 256 },
    },
    tokens: [2_000, 300],
    micro: 754.4, // 464 × 0.25 + 1,536 × 0.025 + 300 × 2
  },
  {
    what: "a cost under one micro-dollar is kept",
    model: "openai/gpt-5-nano",
    usage: { prompt_tokens: 3, completion_tokens: 1 },
    tokens: [3, 1],
    micro: 0.55, // 3 × 0.05 + 1 × 0.4
  },
  {
    what: "the priority tier has its own prices",
    model: "openai/gpt-5-mini",
    request: { service_tier: "priority" },
    usage: { prompt_tokens: 1_000, completion_tokens: 100 },
    tokens: [1_000, 100],
    micro: 810, // 1,000 × 0.45 + 100 × 3.6
  },
  {
    what: "Anthropic counts the cache beside the input",
    model: "anthropic/claude-sonnet-4-5",
    usage: {
      input_tokens: 50,
      cache_creation_input_tokens: 2_000,
      cache_read_input_tokens: 10_000,
      output_tokens: 400,
    },
    tokens: [12_050, 400],
    micro: 16_650, // 50 × 3 + 2,000 × 3.75 + 10,000 × 0.3 + 400 × 15
  },
  {
    what: "a cache kept for an hour costs more, and a web search a cent",
    model: "anthropic/claude-haiku-4-5",
    usage: {
      input_tokens: 10,
      cache_creation_input_tokens: 3_000,
      cache_creation: { ephemeral_5m_input_tokens: 1_000, ephemeral_1h_input_tokens: 2_000 },
      output_tokens: 20,
      server_tool_use: { web_search_requests: 2 },
    },
    tokens: [3_010, 20],
    micro: 25_360, // 10 × 1 + 1,000 × 1.25 + 2,000 × 2 + 20 × 5 + 2 × 10,000
  },
  {
    what: "past 200,000 tokens, the cache included, all of a call costs more",
    model: "anthropic/claude-sonnet-4-5",
    usage: { input_tokens: 1_000, cache_read_input_tokens: 200_000, output_tokens: 100 },
    tokens: [201_000, 100],
    micro: 128_250, // 1,000 × 6 + 200,000 × 0.6 + 100 × 22.5
  },
  {
    what: "a compaction is not in Anthropic's top-level counts",
    model: "anthropic/own",
    usage: {
      input_tokens: 100,
      output_tokens: 10,
      iterations: [
        { type: "compaction", input_tokens: 5_000, output_tokens: 200 },
        { type: "message", input_tokens: 100, output_tokens: 10 },
      ],
    },
    tokens: [5_100, 210],
    micro: 12_300, // 5,100 × 2 + 210 × 10
  },
  {
    what: "Gemini counts thinking only in the total",
    model: "gemini/gemini-2.5-pro",
    usage: { prompt_tokens: 800, completion_tokens: 50, total_tokens: 1_350 },
    tokens: [800, 550],
    micro: 6_500, // 800 × 1.25 + 550 × 10
  },
  {
    what: "DeepSeek gives its cache hits twice",
    model: "llm/own",
    usage: {
      prompt_tokens: 1_000,
      completion_tokens: 10,
      prompt_cache_hit_tokens: 640,
      prompt_cache_miss_tokens: 360,
      prompt_tokens_details: { cached_tokens: 640 },
    },
    tokens: [1_000, 10],
    micro: 948, // 360 × 2 + 640 × 0.2 + 10 × 10
  },
  {
    what: "cache writes in OpenAI's format are inside the prompt too",
    model: "llm/own",
    usage: {
      prompt_tokens: 1_000,
      completion_tokens: 10,
      prompt_tokens_details: { cached_tokens: 300, cache_write_tokens: 600 },
    },
    tokens: [1_000, 10],
    micro: 1_860, // 100 × 2 + 300 × 0.2 + 600 × 2.5 + 10 × 10
  },
  {
    what: "a cache with no price of its own costs what input does, and is never more than the prompt",
    model: "llm/plain",
    usage: { prompt_tokens: 100, completion_tokens: 1, cached_tokens: 900 },
    tokens: [100, 1],
    micro: 103, // 100 × 1 + 1 × 3
  },
  {
    what: "OpenRouter reports the bill",
    model: "llm/own",
    usage: {
      prompt_tokens: 10,
      completion_tokens: 5,
      cost: 0.000_123_4,
      is_byok: false,
      cost_details: { upstream_inference_cost: 0.000_123_4 },
    },
    tokens: [10, 5],
    micro: 123.4,
  },
  {
    what: "with the customer's own key, OpenRouter reports its fee and the provider's bill apart",
    model: "llm/unknown",
    usage: {
      prompt_tokens: 10,
      completion_tokens: 5,
      cost: 0.000_05,
      is_byok: true,
      cost_details: { upstream_inference_cost: 0.001 },
    },
    tokens: [10, 5],
    micro: 1_050,
  },
  {
    what: "xAI reports ten-billionths of a dollar, and reasoning beside the completion",
    model: "llm/unknown",
    usage: {
      prompt_tokens: 32,
      completion_tokens: 9,
      total_tokens: 135,
      completion_tokens_details: { reasoning_tokens: 94 },
      cost_in_usd_ticks: 158_500,
    },
    tokens: [32, 103],
    micro: 15.85,
  },
  {
    what: "an unknown price is not zero",
    model: "llm/unknown",
    usage: { prompt_tokens: 5, completion_tokens: 2 },
    tokens: [5, 2],
    micro: null,
  },
];

test("each shape of usage costs what its price list says, streamed or not, in either of the runner's formats", async () => {
  const { account, provider, runner } = await readyGateway(world);
  const providers = {
    llm: provider,
    openai: await addProvider(account, "openai"),
    gemini: await addProvider(account, "gemini"),
    anthropic: await addProvider(account, "anthropic", "anthropic"),
  };
  await setPrice(account, "own", 2, 10, { cache_read: 0.2, cache_write: 2.5 });
  await setPrice(account, "plain", 99, 99);
  await setPrice(account, "llm/plain", 1, 3);
  const [primary, ...fallback] = new Set(SHAPES.map(({ model }) => model));
  await runner.change({ models: { primary, fallback } });

  for (const { what, model, request, usage, tokens, micro } of SHAPES) {
    providers[model.split("/")[0]].answer = (call) => Object.assign(call, { usage }).text("Hi").finish();
    await runner.post({ ...HELLO, model, ...request, stream: true });
    await runner.post(
      { ...HELLO, model, ...request, max_tokens: 1_000 },
      request ? "/chat/completions" : "/messages",
    );
    const events = await auditOf(account, { type: "response", limit: 2 });
    const expected = [model, ...tokens, micro === null ? null : Math.round(micro * 1_000) / 1e9, false];
    expect(
      events.map((event) => [
        event.model,
        event.tokens_in,
        event.tokens_out,
        event.cost_usd,
        event.estimated,
      ]),
      what,
    ).toEqual([expected, expected]);
  }
  // Twice the sum of the column above.
  expect(await totalsOf(account)).toMatchObject({
    requests: 30,
    unpriced_requests: 2,
    cost_usd: 0.389_450_4,
  });
});

test("a reply with no usage, or with zeros, is charged by an estimate that says so", async () => {
  const { account, provider, runner } = await readyGateway(world);
  await setPrice(account, "mock-1", 1, 10);
  const request = { messages: [{ role: "user", content: "x".repeat(400 - 57) }], stream: true };
  expect(JSON.stringify(request)).toHaveLength(400);
  for (const usage of [null, { prompt_tokens: 0, completion_tokens: 0 }]) {
    provider.answer = (call) => Object.assign(call, { usage }).text("y".repeat(80)).finish();
    await runner.post(request);
  }
  // A token for four bytes: 100 × 1 + 20 × 10.
  const estimate = { tokens_in: 100, tokens_out: 20, cost_usd: 0.000_3, estimated: true };
  expect(await auditOf(account, { type: "response" })).toMatchObject([estimate, estimate]);
});
