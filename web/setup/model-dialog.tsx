import { type ReactNode, useState } from "react";
import { RockpoolError } from "../../src/errors.ts";
import { MODEL_VARIABLES } from "../../src/variables/model-variables.ts";
import { cleanValue } from "../../src/variables/values.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { Dialog } from "../ui/dialog.tsx";
import { SelectField, TextField } from "../ui/fields.tsx";
import { Form, type FormValues } from "../ui/form.tsx";

const OPENAI_URL = "https://api.openai.com/v1";

/** Where common providers serve OpenAI's format. */
const PRESETS: Record<string, string> = {
  OpenAI: OPENAI_URL,
  Anthropic: "https://api.anthropic.com/v1",
  Gemini: "https://generativelanguage.googleapis.com/v1beta/openai",
  OpenRouter: "https://openrouter.ai/api/v1",
  Groq: "https://api.groq.com/openai/v1",
  Mistral: "https://api.mistral.ai/v1",
  DeepSeek: "https://api.deepseek.com/v1",
};

/** Runs a step for each variable in turn. A refusal blames `value`, so it is pointed at that variable's field. */
async function forEachVariable(step: (name: string) => unknown): Promise<void> {
  for (const name of MODEL_VARIABLES) {
    try {
      await step(name);
    } catch (error) {
      if (!(error instanceof RockpoolError) || error.param !== "value") throw error;
      throw new RockpoolError(error.code, error.message.replace("`value`", `\`${name}\``), { param: name });
    }
  }
}

async function saveModel(values: FormValues): Promise<void> {
  // All are checked first, because a new URL saved beside the old key would send that key to the new provider.
  await forEachVariable((name) => {
    if (cleanValue(name, values(name), true) === "")
      throw new RockpoolError("invalid_request", "`value` must not be empty.", { param: "value" });
  });
  await forEachVariable((name) =>
    api.call("PUT /api/me/env-overrides/{name}", { params: { name }, body: { value: values(name) } }),
  );
  await refresh("variables");
}

export function ModelDialog({ onClose }: { onClose: () => void }): ReactNode {
  const [url, setUrl] = useState<string>(OPENAI_URL);
  return (
    <Dialog
      title="Set a model"
      description="The key is stored encrypted. Rockpool adds it to each model call, so your agents never hold it."
      onClose={onClose}
    >
      <Form submitLabel="Save" action={saveModel} onClose={onClose}>
        <SelectField
          label="Provider"
          value={Object.values(PRESETS).includes(url) ? url : ""}
          onChange={(event) => setUrl(event.target.value)}
        >
          {Object.entries(PRESETS).map(([name, preset]) => (
            <option key={name} value={preset}>
              {name}
            </option>
          ))}
          <option value="">Another that speaks OpenAI's format</option>
        </SelectField>
        <TextField
          label="Base URL"
          name="LLM_BASE_URL"
          type="url"
          value={url}
          onChange={(event) => setUrl(event.target.value)}
          hint="Saved as LLM_BASE_URL."
          code
          required
        />
        <TextField
          label="API key"
          name="LLM_API_KEY"
          type="password"
          hint="Saved as LLM_API_KEY."
          code
          required
        />
        <TextField
          label="Model name"
          name="LLM_MODEL"
          hint="As the provider spells it. Saved as LLM_MODEL."
          code
          required
        />
      </Form>
    </Dialog>
  );
}
