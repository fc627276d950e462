import { type ReactNode, useState } from "react";
import type { Egress } from "../../src/agents/egress.ts";
import { SelectField, TextAreaField } from "../ui/fields.tsx";
import { type FormValues, wordsOf } from "../ui/form.tsx";

const MODES = {
  public: { label: "Public HTTPS", hint: "Any public address on port 443. Never the host or its LAN." },
  none: { label: "None", hint: "It reaches its model through the gateway, and nothing else." },
  allowlist: { label: "Allowlist", hint: "It reaches its model, and the destinations that you list." },
} as const;
type Mode = keyof typeof MODES;

export function readEgress(values: FormValues): Egress {
  const mode = values("egress_mode") as Mode;
  return mode === "allowlist" ? wordsOf(values("egress")) : mode;
}

export function EgressFields({ egress }: { egress: Egress }): ReactNode {
  const [chosen, setChosen] = useState<Mode>();
  const mode = chosen ?? (Array.isArray(egress) ? "allowlist" : egress);
  const list = Array.isArray(egress) ? egress.join("\n") : "";
  return (
    <>
      <SelectField
        label="Egress"
        name="egress_mode"
        value={mode}
        onChange={(event) => setChosen(event.target.value as Mode)}
        hint={MODES[mode].hint}
      >
        {Object.entries(MODES).map(([value, { label }]) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </SelectField>
      {mode === "allowlist" && (
        <TextAreaField
          key={list}
          label="Allowed destinations"
          name="egress"
          defaultValue={list}
          placeholder={"api.example.com\n*.example.org\nexample.net:8443"}
          hint="One on each line. With no port, 443 and 80 are allowed. A private address also needs the host's consent."
          code
        />
      )}
    </>
  );
}
