import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import type { Provider, ProviderModel } from "../../src/api/providers.ts";
import { RockpoolError } from "../../src/errors.ts";
import { refetch } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { Dialog } from "../ui/dialog.tsx";
import { SelectField, TextField } from "../ui/fields.tsx";
import { Form, type FormValues } from "../ui/form.tsx";
import { counted } from "../ui/format.ts";
import { Loaded } from "../ui/loaded.tsx";
import { DefaultModelForm } from "./default-model.tsx";
import { providersQuery } from "./model-list.ts";
import { ProviderFields, readSetup } from "./provider-fields.tsx";

const KEY_PROMISE =
  "The key is checked, then stored encrypted. Rockpool adds it to each model call, so your agents never hold it.";

interface Saved {
  provider: Provider;
  models: ProviderModel[];
}

async function save(name: string, values: FormValues, provider: Provider | undefined): Promise<Saved> {
  const body = readSetup(values, provider);
  return api.call("PUT /api/providers/{name}", { params: { name }, body });
}

interface AddFormProps {
  providers: Provider[];
  onAdded: (saved: Saved) => void;
  onClose: () => void;
}

function AddForm({ providers, onAdded, onClose }: AddFormProps): ReactNode {
  // The socket reports the new provider before the reply does, and the form must not lose it meanwhile.
  const [offered] = useState<Provider[]>(() =>
    providers.filter(({ in_catalogue, source }) => in_catalogue && source !== "own"),
  );
  const [choice, setChoice] = useState<string>(offered[0]?.name ?? "");
  const provider = offered.find(({ name }) => name === choice);

  async function add(values: FormValues): Promise<void> {
    const name = provider?.name ?? values("name").replaceAll("_", "-");
    if (!provider && providers.some((other) => other.name === name && other.source === "own"))
      throw new RockpoolError("already_exists", `You have a provider named ${name}. Choose another name.`, {
        param: "name",
      });
    onAdded(await save(name, values, provider));
    await refetch(["providers"]);
  }

  return (
    <Form submitLabel="Add" action={add} onClose={onClose} stayOpen>
      <SelectField
        label="Provider"
        value={choice}
        onChange={(event) => setChoice(event.target.value)}
        autoFocus
      >
        {offered.map(({ name, display_name }) => (
          <option key={name} value={name}>
            {display_name}
          </option>
        ))}
        <option value="">Another, by its URL</option>
      </SelectField>
      {!provider && (
        <TextField
          label="Name"
          name="name"
          pattern="[a-z][a-z0-9_\-]*"
          placeholder="my-server"
          hint="Small letters, digits and dashes. Its models are named name/model."
          code
          required
        />
      )}
      {/* A key that was typed for one provider must not go to the next. */}
      <ProviderFields key={choice} provider={provider} />
    </Form>
  );
}

/** Adds a provider, then offers its models as the default. */
export function AddProviderDialog({ onClose }: { onClose: () => void }): ReactNode {
  const query = useQuery(providersQuery);
  const [added, setAdded] = useState<Saved>();
  if (!added) {
    return (
      <Dialog title="Add a provider" description={KEY_PROMISE} onClose={onClose}>
        <Loaded query={query}>
          {({ providers }) => <AddForm providers={providers} onAdded={setAdded} onClose={onClose} />}
        </Loaded>
      </Dialog>
    );
  }
  const { provider, models } = added;
  const listed = models.length > 0 ? `It lists ${counted(models.length, "model")}. ` : "";
  return (
    <Dialog
      title={`${provider.display_name} is added`}
      description={`${listed}Choose the model that your agents use by default.`}
      onClose={onClose}
    >
      <DefaultModelForm
        list={{ models, isLoading: false, problems: [] }}
        current={models.length > 0 ? "" : `${provider.name}/`}
        cancelLabel="Not now"
        onClose={onClose}
      />
    </Dialog>
  );
}

export function EditProviderDialog({
  provider,
  onClose,
}: {
  provider: Provider;
  onClose: () => void;
}): ReactNode {
  async function change(values: FormValues): Promise<void> {
    await save(provider.name, values, provider);
    await refetch(["providers"]);
  }

  return (
    <Dialog title={`Edit ${provider.display_name}`} description={KEY_PROMISE} onClose={onClose}>
      <Form submitLabel="Save" action={change} onClose={onClose}>
        <ProviderFields provider={provider} />
      </Form>
    </Dialog>
  );
}
