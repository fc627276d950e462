import { RockpoolError } from "../errors.ts";
import { truncate } from "../text/characters.ts";
import { WHOSE } from "./judge.ts";
import { Autonomy, type Grant, type Limits, type Policy, Profile } from "./policy.ts";
import { certainlyIs, mayBe, scopesFor } from "./rules.ts";

function exceeds<T>(order: T[], asked: T | undefined, ceiling: T | undefined): boolean {
  return asked !== undefined && ceiling !== undefined && order.indexOf(asked) > order.indexOf(ceiling);
}

function isApproved({ autonomy, auto_approve, always_ask, never_allow }: Policy, rule: string): boolean {
  const [tool = ""] = rule.split(":");
  if (scopesFor([...(always_ask ?? []), ...(never_allow ?? [])], tool).includes(null)) return false;
  const words = rule
    .slice(tool.length + 1)
    .trim()
    .split(/ +/);
  const isCovered = scopesFor(auto_approve, tool).some(
    (scope) => scope === null || certainlyIs(words, scope),
  );
  return isCovered || (autonomy ?? "full") === "full";
}

function allowsCommand({ allowed_commands = [], forbidden_commands = [] }: Policy, command: string): boolean {
  const words = command.split(/ +/);
  if (forbidden_commands.some((rule) => mayBe(words, rule))) return false;
  return allowed_commands.length === 0 || allowed_commands.some((rule) => certainlyIs(words, rule));
}

/** By name alone, since only the runner knows where its workspace is. */
function allowsPath({ allowed_paths }: Policy, path: string): boolean {
  const partsOf = (text: string): string[] => [
    /^[/~]/.exec(text)?.[0] ?? ".",
    ...text.split("/").filter((part) => !["", ".", "~"].includes(part)),
  ];
  const parts = partsOf(path);
  const isUnder = (rule: string): boolean =>
    rule === "/" ||
    rule === path ||
    (rule === "~" && parts[0] === ".") ||
    (!parts.includes("..") && partsOf(rule).every((part, index) => parts[index] === part));
  return allowed_paths?.some(isUnder) ?? true;
}

function* excessOver(ceiling: Policy, asked: Policy): Generator<[field: keyof Policy, what: string]> {
  if (exceeds(Autonomy.options, asked.autonomy, ceiling.autonomy))
    yield ["autonomy", `autonomy ${asked.autonomy} (at most ${ceiling.autonomy})`];
  if (exceeds(Profile.options, asked.profile, ceiling.profile))
    yield ["profile", `profile ${asked.profile} (at most ${ceiling.profile})`];
  for (const permission of asked.permissions ?? [])
    if (ceiling.permissions?.includes(permission) === false)
      yield ["permissions", `permission ${permission}`];
  for (const rule of asked.auto_approve ?? [])
    if (!isApproved(ceiling, rule)) yield ["auto_approve", `auto_approve of ${rule}`];
  for (const command of asked.allowed_commands ?? [])
    if (!allowsCommand(ceiling, command)) yield ["allowed_commands", `the command ${command}`];
  for (const path of asked.allowed_paths ?? [])
    if (!allowsPath(ceiling, path)) yield ["allowed_paths", `the path ${path}`];
  for (const [name, value] of Object.entries(asked.limits ?? {})) {
    const most = ceiling.limits?.[name as keyof Limits] ?? Infinity;
    if (value > most) yield ["limits", `${name} ${value} (at most ${most})`];
  }
}

export function violation(reasons: string[], param?: string): RockpoolError {
  return new RockpoolError("policy_violation", truncate(`Refused. ${reasons.join(" ")}`, 4_000), { param });
}

/** Asking for more than the grant gives would have no effect. This says so, so that nobody counts on it. */
export function refuseWidening(
  grant: Grant,
  asked: Policy,
  paramOf = (field: string): string => `policy.${field}`,
): void {
  const found = grant.map(({ source, policy }) => ({ source, excess: [...excessOver(policy, asked)] }));
  const [first] = found.flatMap(({ excess }) => excess);
  if (!first) return;
  const reasons = found.flatMap(({ source, excess }) =>
    excess.length > 0 ? `${WHOSE[source]} does not allow: ${excess.map(([, what]) => what).join("; ")}.` : [],
  );
  throw violation([...new Set(reasons), "Ask for less, or have that policy changed."], paramOf(first[0]));
}
