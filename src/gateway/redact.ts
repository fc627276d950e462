const REDACTED = "[redacted]";

/** A key this short is a placeholder, such as `ollama`, and may be an ordinary word of a reply. */
const MIN_SECRET_LENGTH = 12;

/** Removes a provider key from what the provider sends back, wherever the chunks divide it. */
export class Redactor {
  readonly #forms: string[];
  #held = "";

  constructor(key: string | null) {
    const escaped = JSON.stringify(key ?? "").slice(1, -1);
    this.#forms =
      key && key.length >= MIN_SECRET_LENGTH
        ? [...new Set([key, escaped, escaped.replaceAll("/", "\\/")])]
        : [];
  }

  whole(text: string): string {
    return this.#forms.reduce((clean, form) => clean.replaceAll(form, REDACTED), text);
  }

  /** Holds back what could be the start of the key. A key has no line end, so a whole line is never held. */
  push(piece: string): string {
    const text = this.whole(this.#held + piece);
    const longest = this.#forms.at(-1)?.length ?? 1;
    const tail = text.slice(Math.max(0, text.length - longest + 1));
    // Keys are printable ASCII, so this also never divides a character.
    this.#held = /[!-~]*$/.exec(tail)?.[0] ?? "";
    return text.slice(0, text.length - this.#held.length);
  }

  flush(): string {
    return this.whole(this.#held);
  }
}
