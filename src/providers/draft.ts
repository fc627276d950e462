import type { ProviderSetup } from "../api/providers.ts";
import { RockpoolError } from "../errors.ts";
import { GLOBAL_SCOPE, type StoredVariable } from "../variables/resolve.ts";
import { cleanValue } from "../variables/values.ts";
import type { ProviderTarget } from "./listed-model.ts";
import { providerVariables } from "./names.ts";
import { type Lookup, resolveProvider } from "./resolve.ts";

/** A provider as it would be with a setup stored. */
export interface Draft {
  /** Values by variable. An empty one is to be removed. */
  changes: Map<string, string>;
  target: ProviderTarget;
  hostSide: boolean;
}

type Unsaved = StoredVariable & { unsaved: string };

function invalid(param: keyof ProviderSetup, message: string): RockpoolError {
  return new RockpoolError("invalid_request", message, { param });
}

function changesOf(name: string, setup: ProviderSetup): Map<string, string> {
  const names = providerVariables(name);
  const fields = [
    ["api_key", names.key],
    ["base_url", names.url],
    ["format", names.format],
    ["host_side", names.hostSide],
  ] as const;
  const changes = new Map<string, string>();
  for (const [field, variable] of fields) {
    if (setup[field] === undefined) continue;
    try {
      // Whether a private URL will do depends on the other fields, so the whole is judged afterwards.
      changes.set(variable, cleanValue(variable, String(setup[field]), true));
    } catch (error) {
      if (!(error instanceof RockpoolError)) throw error;
      throw invalid(field, error.message.replace("`value`", `\`${field}\``));
    }
  }
  return changes;
}

/** Says in this route's terms what `resolveProvider` found missing. */
function incomplete(name: string, missing: string[], hasShared: boolean): RockpoolError {
  const names = providerVariables(name);
  if (missing.includes(names.hostSide))
    return invalid(
      "base_url",
      "`base_url` must be a public https:// URL, because the control plane makes the call. For a provider on your own network, mark it host-side.",
    );
  if (missing.includes(names.format)) return invalid("format", "`format` must be openai or anthropic.");
  const why = hasShared
    ? " A key goes only to a URL that its own owner set, so a shared one does not count."
    : "";
  if (missing[0] === names.url) return invalid("base_url", `"${name}" needs a base URL.${why}`);
  return invalid("api_key", `"${name}" needs an API key.${why || " If it checks none, any word will do."}`);
}

/** Judged by the code that routes model calls, so that a check sends a key only where a call would. */
export function draftProvider<Variable extends StoredVariable>(
  stored: Lookup<Variable>,
  name: string,
  setup: ProviderSetup,
): Draft {
  const changes = changesOf(name, setup);
  const place = { ownerId: stored.subject.ownerId, scope: GLOBAL_SCOPE, shared: false };
  const kept = stored.variables.filter(
    (one) => one.ownerId !== place.ownerId || one.scope !== place.scope || !changes.has(one.name),
  );
  const unsaved = [...changes].flatMap(([variable, value]) =>
    value ? [{ ...place, name: variable, unsaved: value }] : [],
  );
  const open = (variable: Variable | Unsaved): string =>
    "unsaved" in variable ? variable.unsaved : stored.open(variable);

  const resolution = resolveProvider<Variable | Unsaved>(
    { ...stored, variables: [...kept, ...unsaved], open },
    name,
  );
  if (!resolution.route) {
    const { key, url } = providerVariables(name);
    const hasShared = kept.some(
      (one) => one.shared && one.ownerId !== place.ownerId && [key, url].includes(one.name),
    );
    throw incomplete(name, resolution.missing, hasShared);
  }
  const { baseUrl, key, format, entry, hostSide } = resolution.route;
  const connection = { base_url: baseUrl, key: key && open(key), format };
  return { changes, hostSide, target: { connection, entry: entry?.name ?? null, checks_key: true } };
}
