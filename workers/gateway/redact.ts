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

  /** Releases whole lines only: a key holds no line end, and a keep-alive comment can follow one safely. */
  push(text: string): string {
    const cut = Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r")) + 1;
    const ready = cut > 0 ? this.#held + text.slice(0, cut) : "";
    this.#held = (cut > 0 ? "" : this.#held) + text.slice(cut);
    return this.whole(ready);
  }

  flush(): string {
    return this.whole(this.#held);
  }
}
