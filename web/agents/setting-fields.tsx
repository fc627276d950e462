import type { ReactNode } from "react";
import type { Agent, AgentChanges } from "../../src/api/agents.ts";
import type { Backend } from "../../src/api/backends.ts";
import { FieldGrid, SelectField, TextAreaField, TextField } from "../ui/fields.tsx";
import { type FormValues, wordsOf } from "../ui/form.tsx";
import { duration } from "../ui/format.ts";

const IDLE_CHOICES = [120, 600, 1_800, 3_600, 6 * 3_600, 86_400];

/** An agent reports its defaults as numbers, so sending an untouched one back would pin it. */
function changedNumber(text: string, current: number | null | undefined): number | null | undefined {
  if (text === String(current ?? "")) return undefined;
  return text === "" ? null : Number(text);
}

export function readSettings(values: FormValues, agent?: Agent): AgentChanges {
  const primary = values("models.primary").trim();
  return {
    instructions: values("instructions"),
    models: primary ? { primary } : null,
    idle_seconds: changedNumber(values("idle_seconds"), agent?.idle_seconds),
    context_tokens: changedNumber(values("context_tokens"), agent?.context_tokens),
    memory_mb: changedNumber(values("memory_mb"), agent?.memory_mb),
    host_labels: wordsOf(values("host_labels")),
  };
}

function IdleField({ current }: { current: number | undefined }): ReactNode {
  const choices = [...new Set(current ? [...IDLE_CHOICES, current] : IDLE_CHOICES)].sort((a, b) => a - b);
  return (
    <SelectField
      label="Idle time"
      name="idle_seconds"
      defaultValue={current ?? ""}
      hint="Then its runner stops, until the next message."
    >
      <option value="">The backend's default</option>
      {choices.map((seconds) => (
        <option key={seconds} value={seconds}>
          {duration(seconds)}
        </option>
      ))}
      <option value={0}>Never stop</option>
    </SelectField>
  );
}

export function HostLabelsField({ labels = [] }: { labels?: string[] }): ReactNode {
  return (
    <TextField
      label="Host labels"
      name="host_labels"
      defaultValue={labels.join(", ")}
      placeholder="gpu, region=eu"
      hint="Until it has a home, only a host with all of these fits."
      code
    />
  );
}

/** What a new agent and an existing one have in common. */
export function SettingFields({
  agent,
  backend,
}: {
  agent?: Agent;
  backend: Backend | undefined;
}): ReactNode {
  return (
    <>
      <TextAreaField
        label="Instructions"
        name="instructions"
        rows={3}
        defaultValue={agent?.instructions}
        placeholder="What this agent is for, and how it should answer."
      />
      <FieldGrid>
        <TextField
          label="Model"
          name="models.primary"
          defaultValue={agent?.models?.primary}
          placeholder="provider/model"
          hint="Empty means LLM_MODEL. Provider x takes its key from X_API_KEY."
          code
        />
        <TextField
          label="Context window (tokens)"
          name="context_tokens"
          type="number"
          defaultValue={agent?.context_tokens}
          placeholder="Default"
          hint="History is trimmed to fit."
        />
        {/* A select does not follow its default, as an untouched input does. */}
        <IdleField key={agent?.idle_seconds} current={agent?.idle_seconds} />
        <TextField
          label="Memory limit (MB)"
          name="memory_mb"
          type="number"
          defaultValue={agent?.memory_mb ?? ""}
          placeholder={String(backend?.memory_mb ?? "Default")}
          hint="Empty means the backend's own limit."
        />
      </FieldGrid>
    </>
  );
}
