import type { ReactNode } from "react";
import type { Price, Rates } from "../../src/api/prices.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { Dialog } from "../ui/dialog.tsx";
import { FieldGrid, TextField } from "../ui/fields.tsx";
import { Form, type FormValues, numberOf } from "../ui/form.tsx";

async function save(values: FormValues): Promise<void> {
  await api.call("PUT /api/prices", {
    body: {
      model: values("model").trim(),
      input: Number(values("input")),
      output: Number(values("output")),
      cache_read: numberOf(values("cache_read")),
      cache_write: numberOf(values("cache_write")),
    },
  });
  await refresh("prices");
}

interface PriceDialogProps {
  model: string;
  /** The tenant's price for that model, if it has one. */
  current: Price | undefined;
  onClose: () => void;
}

export function PriceDialog({ model, current, onClose }: PriceDialogProps): ReactNode {
  const rateField = (label: string, name: keyof Rates, required: boolean): ReactNode => (
    <TextField
      label={label}
      name={name}
      type="number"
      step="any"
      min={0}
      defaultValue={current?.[name] ?? ""}
      placeholder={required ? undefined : "As input"}
      autoFocus={name === "input" && model !== ""}
      required={required}
    />
  );
  return (
    <Dialog
      title={current ? "Change a price" : "Set a price"}
      description="In dollars per million tokens. It holds for the whole tenant, for calls from now on."
      onClose={onClose}
    >
      <Form submitLabel="Save" action={save} onClose={onClose}>
        <TextField
          label="Model"
          name="model"
          defaultValue={model}
          readOnly={current !== undefined}
          hint="As provider/model, or a model's name alone for any provider."
          code
          required
        />
        <FieldGrid>
          {rateField("Input", "input", true)}
          {rateField("Output", "output", true)}
          {rateField("Cache read", "cache_read", false)}
          {rateField("Cache write", "cache_write", false)}
        </FieldGrid>
      </Form>
    </Dialog>
  );
}
