import { expect, test } from "vitest";
import { resolveModel } from "./resolve.ts";

const own = (name: string, value = "own", scope = "") => ({
  ownerId: "member",
  scope,
  name,
  value,
  shared: false,
});
const owners = (name: string, value = "shared", shared = true) => ({
  ownerId: "owner",
  scope: "",
  name,
  value,
  shared,
});
const subject = { ownerId: "member", backend: "builtin", agentIds: ["a1"] };
const resolve = (variables, chosen?: string, allowsPrivateUrls = false) =>
  resolveModel({ variables, subject, open: ({ value }) => value, allowsPrivateUrls }, chosen);

const OWNERS_URL = "https://owner.example.com/v1";
const MEMBERS_URL = "https://member.example.com/v1";
const SHARED = [
  owners("LLM_BASE_URL", OWNERS_URL),
  owners("LLM_API_KEY"),
  owners("LLM_MODEL"),
  owners("OPENAI_API_KEY"),
];

test("a shared key goes to its owner's URL or the catalogue's, and never to a member's", () => {
  expect(resolve(SHARED).route.provider.baseUrl).toBe(OWNERS_URL);
  expect(resolve(SHARED, "openai/gpt").route.provider.baseUrl).toBe("https://api.openai.com/v1");
  expect(resolve([...SHARED, own("LLM_BASE_URL", MEMBERS_URL)])).toMatchObject({ missing: ["LLM_API_KEY"] });
  expect(resolve([...SHARED, own("OPENAI_BASE_URL", MEMBERS_URL)], "openai/gpt")).toMatchObject({
    missing: ["OPENAI_API_KEY"],
  });
});

test("a member's own key does not go to the owner's URL", () => {
  expect(resolve([SHARED[0], SHARED[2], own("LLM_API_KEY")]).missing).toEqual(["LLM_BASE_URL"]);
});

test("a shared key never reaches a host, whoever marks its provider", () => {
  expect(resolve([...SHARED, own("OPENAI_HOST_SIDE", "true")], "openai/gpt").route.provider.hostSide).toBe(
    false,
  );
  const marked = resolve([...SHARED, owners("LLM_HOST_SIDE", "true", false)]);
  expect([marked.route, marked.error.message]).toEqual([
    undefined,
    expect.stringContaining("never given to a host"),
  ]);
});

test("the format is the key's owner's, shared or not", () => {
  const variables = [...SHARED, owners("LLM_FORMAT", "anthropic", false), own("LLM_FORMAT", "openai")];
  expect(resolve(variables).route.provider.format).toBe("anthropic");
});

test("a private URL is called by a host, or not at all", () => {
  const lan = [own("LAN_BASE_URL", "http://192.168.1.5/v1"), own("LAN_API_KEY")];
  expect(resolve(lan, "lan/m").missing).toEqual(["LAN_HOST_SIDE"]);
  expect(resolve([lan[0], own("LAN_HOST_SIDE", "true")], "lan/m").route.provider).toMatchObject({
    hostSide: true,
    key: null,
  });
  expect(resolve([], "ollama/llama3").route.provider.hostSide).toBe(true);
  expect(resolve([], "ollama/llama3", true).route.provider.hostSide).toBe(false);
  expect(resolve([own("OLLAMA_BASE_URL", MEMBERS_URL)], "ollama/llama3").route.provider.hostSide).toBe(false);
});

test("DEFAULT_MODEL is used unless LLM_MODEL is nearer, or the agent has chosen", () => {
  const variables = [...SHARED, own("DEFAULT_MODEL", "openai/a/b")];
  expect(resolve(variables).route).toMatchObject({ name: "openai/a/b", model: "a/b" });
  expect(resolve([...variables, own("LLM_MODEL", "near", "agent:a1")]).route.name).toBe("near");
  expect(resolve(variables, "llm/other").route).toMatchObject({
    model: "other",
    provider: { baseUrl: OWNERS_URL },
  });
});
