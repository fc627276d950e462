import type { Format } from "../providers/names.ts";
import { truncate } from "../text/characters.ts";
import { isObject, type JsonObject, objectOf, objectsOf, textOf } from "./json.ts";
import { type Charge, KEPT_UNITS } from "./ledger.ts";
import { BYTES_PER_TOKEN, MAX_TOKEN_COUNT } from "./tokens.ts";
import { reportedDollars, tokensIn } from "./usage.ts";

const encoder = new TextEncoder();

/** What a reply or an event says went wrong, in either format. */
export function errorIn(event: JsonObject): JsonObject | undefined {
  const error = event.error || objectsOf(event.choices)[0]?.error;
  if (error) return isObject(error) ? error : { message: String(error) };
  if (event.type === "error" || event.object === "error") return event;
  return objectsOf(event.choices)[0]?.finish_reason === "error" ? {} : undefined;
}

export function wordsOf(error: JsonObject): string {
  return truncate(textOf(error.message) || JSON.stringify(error), 1_000);
}

/** Reads along with a reply, and learns what it used and how it ended. It keeps none of it unless asked. */
export class Meter {
  error: JsonObject | undefined;
  /** The model has stopped, though its usage may still follow. */
  isFinished = false;
  sawEnd = false;
  /** The start of what the model wrote. */
  text = "";
  readonly #format: Format;
  readonly #keptUnits: number;
  #usage: JsonObject = {};
  #isUsageCurrent = false;
  #tier = "";
  #outputBytes = 0;

  constructor(format: Format, keepsText = false) {
    this.#format = format;
    this.#keptUnits = keepsText ? KEPT_UNITS.reply : 0;
  }

  /** Some providers leave out the end, and some the stop reason. */
  get isComplete(): boolean {
    return !this.error && (this.sawEnd || this.isFinished);
  }

  get hasUsage(): boolean {
    return tokensIn(this.#format, this.#usage).input > 0;
  }

  /** Takes a stream's event, or a whole reply. */
  read(event: JsonObject): void {
    this.error ??= errorIn(event);
    if (this.#format === "openai") this.#readOpenai(event);
    else this.#readAnthropic(event);
  }

  /** For output that was too large to read. */
  skip(units: number): void {
    this.#outputBytes += units;
    this.#isUsageCurrent = false;
  }

  #readOpenai(event: JsonObject): void {
    const choices = objectsOf(event.choices);
    for (const choice of choices) {
      const said = objectOf(choice.delta ?? choice.message);
      this.#write(said.reasoning_content || said.reasoning, said.content, said.refusal);
      for (const part of objectsOf(said.content)) this.#write(part.text);
      for (const call of objectsOf(said.tool_calls))
        this.#write(objectOf(call.function).name, objectOf(call.function).arguments);
      this.isFinished ||= Boolean(choice.finish_reason);
    }
    this.#tier = textOf(event.service_tier) || this.#tier;
    // Groq and Moonshot have places of their own for it.
    this.#count(event.usage ?? objectOf(event.x_groq).usage ?? choices[0]?.usage);
  }

  #readAnthropic(event: JsonObject): void {
    const delta = objectOf(event.delta);
    this.#write(delta.thinking, delta.text, delta.partial_json);
    for (const block of objectsOf(event.content ?? [event.content_block]))
      this.#write(block.thinking, block.text, block.name, event.content && JSON.stringify(block.input));
    this.isFinished ||= Boolean(delta.stop_reason ?? event.stop_reason);
    this.sawEnd ||= event.type === "message_stop";
    this.#count(event.usage ?? objectOf(event.message).usage);
  }

  #write(...pieces: unknown[]): void {
    const text = pieces.map(textOf).join("");
    if (text === "") return;
    this.#outputBytes += encoder.encode(text).length;
    this.#isUsageCurrent = false;
    if (this.text.length < this.#keptUnits) this.text = truncate(this.text + text, this.#keptUnits);
  }

  /** Counts are cumulative, so a later one replaces an earlier one, and null or zero leaves it. */
  #count(usage: unknown): void {
    if (!isObject(usage)) return;
    const given = Object.entries(usage).filter(
      ([name, value]) => value || (value === 0 && !this.#usage[name]),
    );
    this.#usage = { ...this.#usage, ...Object.fromEntries(given) };
    this.#isUsageCurrent = true;
  }

  /** The provider's own figures if they cover the whole reply. Otherwise an estimate fills in what is missing. */
  charge(likelyInput: number, mostOutput: number | null): Charge {
    const reported = tokensIn(this.#format, this.#usage);
    const service_tier = truncate(this.#tier, 255) || null;
    const isFinal = this.#isUsageCurrent && (this.isFinished || this.sawEnd);
    const isPlausible = reported.input > 0 && (reported.output > 0 || this.#outputBytes === 0);
    if (isFinal && isPlausible)
      return { tokens: reported, estimated: false, reported_usd: reportedDollars(this.#usage), service_tier };

    const written = Math.min(Math.ceil(this.#outputBytes / BYTES_PER_TOKEN), mostOutput ?? MAX_TOKEN_COUNT);
    const tokens = {
      ...reported,
      input: reported.input || likelyInput,
      output: Math.max(reported.output, written),
    };
    return { tokens, estimated: true, reported_usd: null, service_tier };
  }
}
