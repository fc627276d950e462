/** Default base URLs of providers that speak OpenAI's format. */
const CATALOGUE = new Map([
  ["openai", "https://api.openai.com/v1"],
  ["anthropic", "https://api.anthropic.com/v1"],
  ["openrouter", "https://openrouter.ai/api/v1"],
  ["gemini", "https://generativelanguage.googleapis.com/v1beta/openai"],
  ["groq", "https://api.groq.com/openai/v1"],
]);

export function catalogueUrl(provider: string): string | undefined {
  return CATALOGUE.get(provider.toLowerCase());
}
