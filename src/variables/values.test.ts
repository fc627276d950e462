import { expect, test } from "vitest";
import { providerEndpoint } from "../providers/connection.ts";
import { cleanValue } from "./values.ts";

test.each([
  "http://api.example.com/v1",
  "https://localhost/v1",
  "https://app.localhost./v1",
  "https://intranet/v1",
  "https://db.internal/v1",
  "https://10.0.0.1/v1",
  "https://0x7f000001/v1",
  "https://[::1]/v1",
])("the base URL %s is refused in production, and allowed locally", (url) => {
  expect(() => cleanValue("LLM_BASE_URL", url, false)).toThrow("must be a public https:// URL");
  expect(cleanValue("LLM_BASE_URL", url, true)).toMatch(/\/v1$/);
});

test("a base URL keeps its query, and may not hold a password", () => {
  const cleaned = cleanValue("X_BASE_URL", "https://API.example.com/v1//?version=2#top", false);
  expect(providerEndpoint({ base_url: cleaned, format: "openai" }, "/chat/completions")).toBe(
    "https://api.example.com/v1/chat/completions?version=2",
  );
  expect(() => cleanValue("X_BASE_URL", "https://a:b@api.example.com", false)).toThrow(
    "user name or password",
  );
});
