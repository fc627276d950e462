import { expect, test } from "vitest";
import { resolveModel, resolveVariable } from "./resolve.ts";

const member = { ownerId: "member", backend: "builtin", agentId: "a1" };
const own = (name: string, scope = "") => ({ ownerId: "member", scope, name, shared: false });
const owners = (name: string, shared = true) => ({ ownerId: "owner", scope: "", name, shared });

test("a variable resolves from the agent, the backend, the global value, then the owner's shared one", () => {
  const tiers = [own("X", "agent:a1"), own("X", "backend:builtin"), own("X"), owners("X")];
  const unrelated = [own("X", "agent:a2"), own("X", "backend:other"), own("Y"), owners("X", false)];
  const sources = [0, 1, 2, 3, 4].map(
    (skipped) => resolveVariable([...unrelated, ...tiers.slice(skipped).reverse()], member, "X")?.source,
  );
  expect(sources).toEqual(["agent", "backend", "global", "shared", undefined]);
});

test("a shared key goes to its owner's URL or the catalogue's, and never to a member's", () => {
  const shared = ["LLM_BASE_URL", "LLM_API_KEY", "LLM_MODEL", "OPENAI_API_KEY"].map((name) => owners(name));
  expect(resolveModel(shared, member, null).route.baseUrl).toBe(shared[0]);
  expect(resolveModel(shared, member, "openai/gpt").route.baseUrl).toBe("https://api.openai.com/v1");

  for (const [url, primary, missing] of [
    ["LLM_BASE_URL", null, "LLM_API_KEY"],
    ["OPENAI_BASE_URL", "openai/gpt", "OPENAI_API_KEY"],
  ]) {
    const resolution = resolveModel([...shared, own(url)], member, primary);
    expect([resolution.route, resolution.missing]).toEqual([undefined, [missing]]);
  }
});

test("a member's own key does not go to the owner's URL", () => {
  expect(
    resolveModel([owners("LLM_BASE_URL"), owners("LLM_MODEL"), own("LLM_API_KEY")], member, null).missing,
  ).toEqual(["LLM_BASE_URL"]);
});
