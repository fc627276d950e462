import { readFileSync } from "node:fs";
import { findProvider } from "@pydantic/genai-prices";
import { expect, test } from "vitest";
import { cleanValue } from "../variables/values.ts";
import { PROVIDERS } from "./catalogue.ts";
import { ProviderName } from "./names.ts";

const manual = readFileSync(new URL("../../docs/providers.md", import.meta.url), "utf8");

test.each(PROVIDERS)("$name is well formed, priced as the seller at its URL, and in the manual", (entry) => {
  const url = entry.url ?? entry.urlHint.replace(/<\w+>/, "mine");
  expect(PROVIDERS.filter(({ name }) => name === ProviderName.parse(entry.name))).toHaveLength(1);
  expect(cleanValue("X_BASE_URL", url, entry.hostSide === true)).toBe(url);
  expect(entry.keyUrl?.startsWith("https://") ?? false).toBe(!entry.hostSide);
  expect(manual).toMatch(new RegExp(`\\| \`${entry.name}\` +\\| \`${entry.url ?? entry.urlHint}\``));

  if (entry.displayName.includes("subscription"))
    expect(entry.pricedAs ?? entry.listedPrices).toBeUndefined();
  if (!entry.pricedAs) return;
  const seller = findProvider({ providerId: entry.pricedAs });
  expect(seller?.id).toBe(entry.pricedAs);
  expect(url).toMatch(new RegExp(seller.api_pattern));
});
