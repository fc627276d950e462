import { expect, test } from "vitest";
import { resolveVariable } from "./resolve.ts";

const member = { ownerId: "member", backend: "builtin", agentIds: ["a1", "parent"], projectId: "p1" };
const own = (name: string, scope = "") => ({ ownerId: "member", scope, name, shared: false });
const owners = (name: string, shared = true) => ({ ownerId: "owner", scope: "", name, shared });

test("a variable resolves from the agent, its ancestors, the project, the backend, the global value, then the owner's shared one", () => {
  const scopes = ["agent:a1", "agent:parent", "project:p1", "backend:builtin", ""];
  const tiers = [...scopes.map((scope) => own("X", scope)), owners("X")];
  const others = ["agent:a2", "project:p2", "backend:other"].map((scope) => own("X", scope));
  const unrelated = [...others, own("Y"), owners("X", false)];
  const found = [0, 1, 2, 3, 4, 5, 6].map((skipped) =>
    resolveVariable([...unrelated, ...tiers.slice(skipped).reverse()], member, "X"),
  );
  expect(found.map((one) => one?.variable)).toEqual([...tiers, undefined]);
  expect(found.map((one) => one?.source).join()).toBe("agent,agent,project,backend,global,shared,");
});
