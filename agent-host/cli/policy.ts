import type { Command } from "commander";
import type { TenantSettings } from "../../src/api/budgets.ts";
import type { Policy } from "../../src/policy/policy.ts";
import { api } from "./credentials.ts";
import { type JsonOption, jsonCommand, print, printFields, show } from "./output.ts";
import {
  autonomyOption,
  changedPolicy,
  POLICY_OPTION_NAMES,
  type PolicyOptions,
  policyFields,
  withPolicyOptions,
} from "./policy-options.ts";
import { namingOptions } from "./refusals.ts";

function printPolicy({ settings }: { settings: TenantSettings }): void {
  const fields = policyFields(settings.policy);
  if (Object.keys(fields).length > 0) printFields(fields);
  else print("The tenant's policy restricts nothing. Each agent's own still applies.");
}

async function store(policy: Policy, options: JsonOption): Promise<void> {
  const stored = api().call("PATCH /api/settings", { body: { policy } });
  show(await stored.catch(namingOptions(POLICY_OPTION_NAMES)), options, printPolicy);
}

export function addPolicyCommands(program: Command): void {
  const policy = program
    .command("policy")
    .description("show and set the policy that binds all the tenant's agents");
  jsonCommand(policy, "show", "show it", { isDefault: true }).action(async (options: JsonOption) =>
    show(await api().call("GET /api/settings"), options, printPolicy),
  );
  withPolicyOptions(jsonCommand(policy, "set", "change it. What you leave out is kept"))
    .addOption(autonomyOption('the most that any agent has. "" unsets it', { canUnset: true }))
    .action(async (options: PolicyOptions & JsonOption) => {
      const { settings } = await api().call("GET /api/settings");
      const changed = await changedPolicy(options, settings.policy, ["autonomy"]);
      if (!changed) throw new Error("Say what to change. Add --help to see the choices.");
      await store(changed, options);
    });
  jsonCommand(policy, "clear", "remove every restriction of the tenant's").action((options: JsonOption) =>
    store({}, options),
  );
}
