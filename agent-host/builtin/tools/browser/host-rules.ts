import { WHOSE } from "../../../../src/policy/judge.ts";
import type { Grant } from "../../../../src/policy/policy.ts";
import { mayCover } from "../../../../src/policy/rules.ts";
import { RUNNER_TOOLS } from "../../../../src/tools/runner-tools.ts";

function namesHost(rules: string[] = [], host: string): boolean {
  const covers = (rule: string, ...words: string[]): boolean =>
    mayCover([rule], { tool: RUNNER_TOOLS.browser, risk: "low", subjects: [words] });
  return rules.some((rule) => covers(rule, "open", host) && !covers(rule, "open"));
}

/** Holds redirects, links, frames and scripts to the rules such as `browser:open example.com`, as no call judges them. */
export function checkHost(grant: Grant, host: string, wasOpened: boolean): void {
  for (const { source, policy } of grant)
    if (namesHost(policy.never_allow, host))
      throw new Error(`${WHOSE[source]} never allows opening ${host}.`);
  for (const { source, policy } of wasOpened ? [] : grant)
    if (namesHost(policy.always_ask, host))
      throw new Error(`${WHOSE[source]} always asks about opening ${host}. Use \`open\` on it to ask.`);
}
