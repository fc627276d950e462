import * as z from "zod";
import { Name } from "../api/fields.ts";

/** The wire formats: OpenAI's chat completions and Anthropic's messages. */
export const Format = z.enum(["openai", "anthropic"]);
export type Format = z.infer<typeof Format>;

export const ProviderName = z
  .string()
  .regex(/^[a-z][a-z0-9_-]{0,63}$/, "must be small letters, digits and dashes, such as my-server");

export const ModelName = Name.regex(
  /^[a-z][a-z0-9_-]{0,63}\/\S+$/i,
  "must be provider/model, such as openai/gpt-5-mini",
);

/** The provider behind an agent that has chosen no `provider/model`. */
export const UNNAMED_PROVIDER = "llm";

export function splitModelName(name: string): { provider: string; model: string } {
  const slash = name.indexOf("/");
  return { provider: name.slice(0, slash).toLowerCase().replaceAll("_", "-"), model: name.slice(slash + 1) };
}

/** The variables that make up a provider. */
export function providerVariables(provider: string): Record<"key" | "url" | "format" | "hostSide", string> {
  const prefix = provider.toUpperCase().replaceAll("-", "_");
  return {
    key: `${prefix}_API_KEY`,
    url: `${prefix}_BASE_URL`,
    format: `${prefix}_FORMAT`,
    hostSide: `${prefix}_HOST_SIDE`,
  };
}
