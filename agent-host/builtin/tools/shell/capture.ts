import { truncate } from "../../../../src/text/characters.ts";

const SHOWN_UNITS = 15_000;
/** Well above what is shown, so that a secret at a cut is still whole when it is masked. */
const KEPT_BYTES = 128 * 1024;
const STATUS_DIGITS = 3;
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it removes
const TERMINAL_CODES = /\x1b\[[\d;?]*[a-zA-Z]|\0/g;

/** Keeps the start and the end of a command's output, until its exit status and a mark arrive. */
export class Capture {
  status: number | undefined;
  readonly #mark: string;
  #head = Buffer.alloc(0);
  #tail = Buffer.alloc(0);
  #bytes = 0;

  constructor(mark: string) {
    this.#mark = mark;
  }

  add(chunk: Buffer): void {
    if (this.status !== undefined) return;
    let recent = Buffer.concat([this.#tail, chunk]);
    const at = recent.indexOf(this.#mark, Math.max(0, this.#tail.length - this.#mark.length));
    if (at >= STATUS_DIGITS) {
      this.status = Number(recent.toString("latin1", at - STATUS_DIGITS, at));
      recent = recent.subarray(0, at - STATUS_DIGITS);
    }
    this.#bytes += recent.length - this.#tail.length;
    this.#tail = recent.subarray(-KEPT_BYTES);
    if (this.#head.length < KEPT_BYTES) this.#head = Buffer.concat([this.#head, chunk]);
  }

  text(mask: (text: string) => string): string {
    const clean = (bytes: Buffer): string => mask(bytes.toString().replace(TERMINAL_CODES, ""));
    const tail = clean(this.#tail);
    if (this.#bytes <= KEPT_BYTES && tail.length <= 2 * SHOWN_UNITS) return tail;
    return [
      truncate(clean(this.#head.subarray(0, this.#bytes)), SHOWN_UNITS),
      `[The middle is left out. There were ${this.#bytes} bytes.]`,
      tail.slice(-SHOWN_UNITS).replace(/^[\udc00-\udfff]/, ""),
    ].join("\n");
  }
}
