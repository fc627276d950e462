import { type ReactNode, useState } from "react";
import { DEFAULT_LIMITS } from "../../src/policy/defaults.ts";
import type { AgentPolicy, Profile } from "../../src/policy/policy.ts";
import { Disclosure } from "../ui/disclosure.tsx";
import { CheckboxField, FieldGrid, SelectField, TextAreaField, TextField } from "../ui/fields.tsx";
import type { FormValues } from "../ui/form.tsx";
import { entriesOf, LIMIT_LABELS, LISTS, type ListName, PERMISSIONS, PROFILES } from "./words.ts";

const OVERRIDES: ListName[] = ["auto_approve", "always_ask", "never_allow"];
const BOUNDS: ListName[] = ["allowed_commands", "forbidden_commands", "allowed_paths", "forbidden_paths"];
const [LEAST_ROWS, MOST_ROWS] = [3, 10];

/** What restricts nothing is left out, since an outer policy would refuse it if it were asked for by name. */
export function readPolicy(values: FormValues, current: AgentPolicy): AgentPolicy {
  const policy: AgentPolicy = {};
  const profile = values("policy.profile") as Profile;
  if (profile !== "full") policy.profile = profile;

  const permissions = entriesOf(PERMISSIONS).map(([name]) => name);
  if (!permissions.every(values)) policy.permissions = permissions.filter(values);

  for (const [name] of entriesOf(LISTS)) {
    const lines = values(`policy.${name}`).split("\n");
    const entries = lines.map((line) => line.trim()).filter(Boolean);
    // An empty `allowed_paths` allows no path, so dropping one that was set would widen the policy.
    if (entries.length > 0 || current[name]?.length === 0) policy[name] = entries;
  }
  for (const [name] of entriesOf(LIMIT_LABELS)) {
    const text = values(`policy.limits.${name}`);
    if (text) policy.limits = { ...policy.limits, [name]: Number(text) };
  }
  return policy;
}

function ProfileField({ current }: { current: Profile }): ReactNode {
  const [profile, setProfile] = useState<Profile>(current);
  return (
    <SelectField
      label="Profile"
      name="policy.profile"
      value={profile}
      onChange={({ target }) => setProfile(target.value as Profile)}
      hint={PROFILES[profile].hint}
    >
      {entriesOf(PROFILES).map(([value, { label }]) => (
        <option key={value} value={value}>
          {label}
        </option>
      ))}
    </SelectField>
  );
}

function withCount(title: string, amount: number): string {
  return amount > 0 ? `${title} (${amount})` : title;
}

/** Every field but the autonomy. Each is keyed by its value, so it follows a change that is made elsewhere. */
export function PolicyFields({ policy, forAgent }: { policy: AgentPolicy; forAgent?: boolean }): ReactNode {
  const entriesIn = (names: ListName[]): number => names.flatMap((name) => policy[name] ?? []).length;
  const listField = (name: ListName): ReactNode => {
    const { label, hint, example } = LISTS[name];
    const text = policy[name]?.join("\n") ?? "";
    return (
      <TextAreaField
        key={`${name} ${text}`}
        label={label}
        name={`policy.${name}`}
        defaultValue={text}
        rows={Math.min(MOST_ROWS, Math.max(LEAST_ROWS, policy[name]?.length ?? 0))}
        placeholder={`Such as:\n${example}`}
        hint={forAgent && name === "allowed_paths" ? `${hint} With none, only the workspace.` : hint}
        code
      />
    );
  };

  return (
    <>
      <FieldGrid>
        <ProfileField key={policy.profile} current={policy.profile ?? "full"} />
        <div className="space-y-2">
          {entriesOf(PERMISSIONS).map(([name, words]) => {
            const isGranted = policy.permissions?.includes(name) ?? true;
            return (
              <CheckboxField key={`${name} ${isGranted}`} name={name} defaultChecked={isGranted} {...words} />
            );
          })}
        </div>
      </FieldGrid>
      <div className="space-y-3 border-t pt-4">
        <Disclosure title={withCount("Overrides", entriesIn(OVERRIDES))}>
          <p className="text-[0.8125rem] text-muted">
            One on each line: a tool, such as <code>file_write</code> or <code>file_*</code>, or one use of
            it, such as <code>shell:git status</code>.
          </p>
          <div className="grid gap-4 md:grid-cols-3">{OVERRIDES.map(listField)}</div>
        </Disclosure>
        <Disclosure title={withCount("Commands and paths", entriesIn(BOUNDS))}>
          <FieldGrid>{BOUNDS.map(listField)}</FieldGrid>
        </Disclosure>
        <Disclosure title={withCount("Limits", Object.keys(policy.limits ?? {}).length)}>
          <div className="grid grid-cols-2 items-end gap-4 md:grid-cols-3">
            {entriesOf(LIMIT_LABELS).map(([name, label]) => (
              <TextField
                key={`${name} ${policy.limits?.[name]}`}
                label={label}
                name={`policy.limits.${name}`}
                type="number"
                defaultValue={policy.limits?.[name]}
                placeholder={forAgent ? String(DEFAULT_LIMITS[name]) : "No limit"}
              />
            ))}
          </div>
        </Disclosure>
      </div>
    </>
  );
}
