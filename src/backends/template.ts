// The placeholders that a host fills in, for shipped backends to write their configuration with.

export function placeholder(name: string): string {
  return `\${${name}}`;
}

export const BASE_URL = placeholder("LLM_BASE_URL");
export const TOKEN = placeholder("LLM_API_KEY");
export const MODEL = placeholder("LLM_MODEL");
export const PORT = placeholder("PORT");
export const CONTEXT_TOKENS = placeholder("CONTEXT_TOKENS");
export const MESSAGE = placeholder("MESSAGE");
export const SESSION = placeholder("SESSION");

/** A JSON file's text, in which `PORT` and `CONTEXT_TOKENS` become numbers. */
export function jsonTemplate(config: object): string {
  return [PORT, CONTEXT_TOKENS].reduce(
    (text, number) => text.replaceAll(`"${number}"`, () => number),
    `${JSON.stringify(config, null, 2)}\n`,
  );
}
