const MASK = "[secret]";

/** A shorter value may well be an ordinary word, and masking it would garble text while hiding nothing. */
const SHORTEST_MASKED = 8;

/** Each secret as it is, inside JSON, in a URL and in base64, and each line of one that has several. The longest first. */
function formsOf(secrets: string[]): string[] {
  const forms = secrets
    .filter((secret) => secret.length >= SHORTEST_MASKED)
    .flatMap((secret) => [
      ...new Set([secret, ...secret.split(/\r?\n/)]),
      JSON.stringify(secret).slice(1, -1),
      new URLSearchParams({ "": secret }).toString().slice(1),
      // Its last group of characters depends on what follows the secret, such as `echo`'s line end.
      btoa(String.fromCharCode(...new TextEncoder().encode(secret))).replace(/..[^=]=$|..==$/, ""),
    ]);
  return [...new Set(forms)]
    .filter((form) => form.length >= SHORTEST_MASKED)
    .sort((a, b) => b.length - a.length);
}

export function maskSecrets(text: string, secrets: string[]): string {
  return new SecretMask(secrets).whole(text);
}

export class SecretMask {
  readonly #forms: string[];

  constructor(secrets: string[]) {
    this.#forms = formsOf(secrets);
  }

  get isEmpty(): boolean {
    return this.#forms.length === 0;
  }

  whole(text: string): string {
    return this.#forms.reduce((clean, form) => clean.replaceAll(form, MASK), text);
  }

  /** For text that goes on: what can be shown now, and the end that may be the start of a secret. */
  divide(text: string): { shown: string; held: string } {
    const longest = this.#forms[0]?.length ?? 0;
    let cut = Math.max(0, text.length - longest + 1);
    const begins = (tail: string): boolean =>
      this.#forms.some((form) => form.length > tail.length && form.startsWith(tail));
    while (cut < text.length && !begins(text.slice(cut))) cut++;
    // A whole secret may lie across the cut, when its own end is like another's start.
    for (let before = -1; before !== cut; ) {
      before = cut;
      for (const form of this.#forms) {
        const start = text.indexOf(form, cut - form.length + 1);
        if (start >= 0 && start < cut) cut = start;
      }
    }
    return { shown: this.whole(text.slice(0, cut)), held: text.slice(cut) };
  }
}
