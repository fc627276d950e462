import { expect, test } from "vitest";
import { resolveVariable } from "./resolve.ts";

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
