import { type ReactNode, useState } from "react";
import type { Provider, ProviderSetup } from "../../src/api/providers.ts";
import { Disclosure } from "../ui/disclosure.tsx";
import { CheckboxField, SelectField, TextField } from "../ui/fields.tsx";
import type { FormValues } from "../ui/form.tsx";

export const FORMATS: Record<Provider["format"], string> = { openai: "OpenAI's", anthropic: "Anthropic's" };

/** With no provider, the fields are those of a new one outside the catalogue. */
export function readSetup(values: FormValues, provider: Provider | undefined): ProviderSetup {
  // A stored key or URL is never shown, so an empty field keeps it.
  const text = (name: string): string | undefined =>
    values(name).trim() || (provider?.source === "own" ? undefined : "");
  const format = values("format") as Provider["format"];
  const hostSide = values("host_side") !== "";
  return {
    api_key: text("api_key"),
    base_url: text("base_url"),
    // Each is stored as a variable, so what is usual is left unsaid.
    format: format === (provider?.format ?? "openai") ? undefined : format,
    host_side: hostSide || provider?.host_side ? hostSide : undefined,
    check: values("check") !== "",
  };
}

function KeyField({ provider, required }: { provider: Provider | undefined; required: boolean }): ReactNode {
  const stored = provider?.source === "own" ? provider.masked_key : null;
  const hint = stored ? "Leave it empty to keep the stored one." : !required && "Only if it asks for one.";
  return (
    <TextField
      label="API key"
      name="api_key"
      type="password"
      placeholder={stored ?? undefined}
      hint={
        provider?.key_url ? (
          <>
            <a href={provider.key_url} target="_blank" rel="noreferrer" className="link">
              Get a key from {provider.display_name}
            </a>
            {hint && `. ${hint}`}
          </>
        ) : (
          hint
        )
      }
      required={required && !stored}
      code
    />
  );
}

function urlHint(provider: Provider | undefined, hasOwnUrl: boolean): string {
  if (hasOwnUrl) return "Leave it empty to keep the stored one.";
  if (provider?.default_url) return "Leave it empty for the usual one.";
  return provider?.url_hint
    ? `Each account has its own, as in ${provider.url_hint}`
    : "It usually ends in /v1.";
}

export function ProviderFields({ provider }: { provider: Provider | undefined }): ReactNode {
  const [hostSide, setHostSide] = useState<boolean>(provider?.host_side ?? false);
  const hasOwnUrl = provider?.source === "own" && provider.has_own_url;
  const usualUrl = provider?.default_url;
  // A provider that runs on your own machine needs no key, wherever it is called from.
  const isKeyless = provider?.in_catalogue === true && !provider.needs_key;
  const needsOnlyKey = Boolean(usualUrl) && !isKeyless && !hasOwnUrl;
  const place = (
    <>
      <div className="grid gap-4 wrap-anywhere sm:grid-cols-[1fr_8.5rem]">
        <TextField
          label="Base URL"
          name="base_url"
          inputMode="url"
          placeholder={hasOwnUrl ? undefined : (usualUrl ?? "https://models.example.com/v1")}
          hint={urlHint(provider, hasOwnUrl)}
          required={!hasOwnUrl && !usualUrl}
          code
        />
        <SelectField label="Format" name="format" defaultValue={provider?.format}>
          {Object.entries(FORMATS).map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </SelectField>
      </div>
      <CheckboxField
        label="Call it from the agent's host"
        name="host_side"
        checked={hostSide}
        onChange={(event) => setHostSide(event.target.checked)}
        hint="For a server on your own network. The host is given the key, and its config.toml must allow the address."
      />
    </>
  );
  return (
    <>
      {!needsOnlyKey && place}
      <KeyField provider={provider} required={!isKeyless && !hostSide} />
      <Disclosure title="Advanced">
        {needsOnlyKey && place}
        <CheckboxField
          label="Check it before saving"
          name="check"
          defaultChecked
          hint="Turn this off for a provider that cannot be reached yet."
        />
      </Disclosure>
    </>
  );
}
