import * as z from "zod";

export const MAX_TOKEN_COUNT = 1_000_000_000;

const Count = z.number().int().min(0).max(MAX_TOKEN_COUNT);

/** What a call used, whatever its format. `input` and `output` are totals, and the others are parts of them. */
export const Tokens = z.object({
  input: Count,
  cache_read: Count,
  cache_write: Count,
  /** The part of `cache_write` that is kept for an hour, which costs more. */
  cache_write_1h: Count,
  input_audio: Count,
  output: Count,
  reasoning: Count,
  output_audio: Count,
  web_searches: Count,
});
export type Tokens = z.infer<typeof Tokens>;

export const NO_TOKENS: Tokens = {
  input: 0,
  cache_read: 0,
  cache_write: 0,
  cache_write_1h: 0,
  input_audio: 0,
  output: 0,
  reasoning: 0,
  output_audio: 0,
  web_searches: 0,
};

/** For estimates. English takes about four, and most other scripts three or four. */
export const BYTES_PER_TOKEN = 4;
