import { isObject, type JsonObject, objectOf, textOf } from "../../json.ts";
import { MAX_TOOL_CALLS, numberOf, tooManyCalls } from "../common.ts";

/** One tool call as its pieces arrive. It follows the JSON just far enough to see where the arguments end. */
export class StreamedCall {
  readonly index: number | undefined;
  /** It was announced just as the finished call before it was, so only arguments would show it to be another. */
  readonly #mayBeEcho: boolean;
  id = "";
  name = "";
  /** Its `extra_content`, as JSON. */
  extra = "";
  /** The arguments that have arrived and are not yet written. */
  held = "";
  /** `bare` is `{}`, which some providers send ahead of the real arguments. `invalid` is not an object at all. */
  state: "empty" | "bare" | "open" | "whole" | "invalid" = "empty";
  #depth = 0;
  #isInString = false;
  #isEscaped = false;

  constructor(index: number | undefined, mayBeEcho: boolean) {
    this.index = index;
    this.#mayBeEcho = mayBeEcho;
  }

  get isReal(): boolean {
    return this.name !== "" && !(this.#mayBeEcho && this.state === "empty");
  }

  get size(): number {
    return this.id.length + this.name.length + this.held.length + this.extra.length;
  }

  append(piece: string): void {
    let text = piece;
    if (this.state === "empty" || this.state === "bare") {
      text = piece.trimStart();
      if (!text) return;
      this.held = "";
      if (text.trimEnd() === "{}") this.state = "bare";
      else this.state = text.startsWith("{") ? "open" : "invalid";
    }
    if (this.state === "open") this.held += text.slice(0, this.#scan(text));
    else if (this.state === "invalid") this.held += text;
  }

  /** Gives how much of the text belongs to the arguments. */
  #scan(text: string): number {
    for (let at = 0; at < text.length; at++) {
      const character = text[at];
      if (this.#isEscaped) this.#isEscaped = false;
      else if (character === '"') this.#isInString = !this.#isInString;
      else if (this.#isInString) this.#isEscaped = character === "\\";
      else if (character === "{") this.#depth++;
      else if (character === "}" && --this.#depth === 0) {
        this.state = "whole";
        return at + 1;
      }
    }
    return text.length;
  }
}

function looksLike(call: StreamedCall, id: string, name: string): boolean {
  return name === call.name && (!id || !call.id || id === call.id);
}

/** Providers leave out or repeat the index, the id and the name, so no one of them can tell. */
function continues(call: StreamedCall, id: string, name: string): boolean {
  if (!name || !call.name) return true;
  const isFinished = call.state === "whole" || (call.state === "bare" && call.index === undefined);
  return looksLike(call, id, name) && !isFinished;
}

/** Adds a piece to its call, or to a new one at the end of the list. */
export function addPiece(calls: StreamedCall[], piece: JsonObject): void {
  const called = objectOf(piece.function);
  const index = numberOf(piece.index);
  const id = textOf(piece.id);
  const name = textOf(called.name);
  const args = isObject(called.arguments) ? JSON.stringify(called.arguments) : textOf(called.arguments);
  const candidates = calls.filter((call) => index === undefined || call.index === index);
  let call = candidates.findLast((candidate) => id && candidate.id === id) ?? candidates.at(-1);
  if (!call || !continues(call, id, name)) {
    if (calls.length === MAX_TOOL_CALLS) throw tooManyCalls();
    call = new StreamedCall(index, call !== undefined && looksLike(call, id, name));
    calls.push(call);
  }
  call.id ||= id;
  call.name ||= name;
  if (isObject(piece.extra_content)) call.extra = JSON.stringify(piece.extra_content);
  call.append(args);
}
