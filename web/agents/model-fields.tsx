import { ArrowUp, Plus, X } from "lucide-react";
import { type ReactNode, use, useRef, useState } from "react";
import { flushSync } from "react-dom";
import type { Agent, Models } from "../../src/api/agents.ts";
import { LIMITS } from "../../src/limits.ts";
import { type ModelList, useModelList } from "../models/model-list.ts";
import { ModelPicker } from "../models/model-picker.tsx";
import { Button, IconButton } from "../ui/button.tsx";
import { FieldGrid, FieldGroup, TextField } from "../ui/fields.tsx";
import { type FormValues, NoteEdit } from "../ui/form.tsx";

export function namesIn(models: Models | null | undefined): string[] {
  return [models?.primary ?? [], models?.fallback ?? [], models?.embedding ?? []].flat();
}

export function readModels(values: FormValues): Models | null {
  const read = (slot: string): string | undefined => values(`models.${slot}`).trim() || undefined;
  const fallback = Array.from(
    { length: LIMITS.fallbackModels },
    (_, index) => read(`fallback[${index}]`) ?? [],
  ).flat();
  const models = {
    primary: read("primary"),
    fallback: fallback.length > 0 ? fallback : undefined,
    embedding: read("embedding"),
  };
  return namesIn(models).length > 0 ? models : null;
}

interface FallbackFieldsProps {
  names: string[];
  onChange: (names: string[]) => void;
  picker: { list: ModelList; onOpen: () => void };
}

function FallbackFields({ names, onChange, picker }: FallbackFieldsProps): ReactNode {
  const noteEdit = use(NoteEdit);
  const addButton = useRef<HTMLButtonElement>(null);
  const isFull = names.length >= LIMITS.fallbackModels;

  function rearrange(next: string[]): void {
    onChange(next);
    noteEdit();
  }

  return (
    <>
      {names.map((name, index) => (
        <div key={index} className="flex items-start gap-1">
          <ModelPicker
            {...picker}
            label={`Fallback ${index + 1}`}
            name={`models.fallback[${index}]`}
            value={name}
            onChange={(value) => onChange(names.with(index, value))}
            placeholder="provider/model"
            // Only a row that was just added is empty.
            autoFocus={name === ""}
            required
          />
          <div className="flex pt-7.5">
            <IconButton
              label={`Try fallback ${index + 1} earlier`}
              icon={ArrowUp}
              disabled={index === 0}
              onClick={() => rearrange(names.toSpliced(index, 1).toSpliced(index - 1, 0, name))}
            />
            <IconButton
              label={`Remove fallback ${index + 1}`}
              icon={X}
              onClick={() => {
                // The button is disabled until the list is shorter, and could not take the focus.
                flushSync(() => rearrange(names.toSpliced(index, 1)));
                addButton.current?.focus();
              }}
            />
          </div>
        </div>
      ))}
      <div className="flex flex-wrap items-center gap-x-3 gap-y-1.5">
        <Button
          ref={addButton}
          size="small"
          icon={Plus}
          disabled={isFull}
          onClick={() => rearrange([...names, ""])}
        >
          Add a fallback
        </Button>
        <p className="text-xs/5 text-muted">Tried in order, when a provider is down, slow or busy.</p>
      </div>
    </>
  );
}

export function ModelFields({ agent }: { agent?: Agent }): ReactNode {
  const [wanted, setWanted] = useState<boolean>(false);
  const picker = { list: useModelList(wanted), onOpen: (): void => setWanted(true) };
  // An untouched slot follows the agent, so a save here undoes no change that was made elsewhere.
  const [edits, setEdits] = useState<Models>({});
  const { primary = "", fallback = [], embedding = "" } = { ...agent?.models, ...edits };
  return (
    <FieldGroup title="Models">
      <ModelPicker
        {...picker}
        label="Model"
        name="models.primary"
        value={primary}
        onChange={(value) => setEdits({ ...edits, primary: value })}
        placeholder="Your default model"
        hint="Search your providers' models, or type provider/model."
      />
      <FallbackFields
        names={fallback}
        onChange={(names) => setEdits({ ...edits, fallback: names })}
        picker={picker}
      />
      <ModelPicker
        {...picker}
        label="Embedding model"
        name="models.embedding"
        value={embedding}
        onChange={(value) => setEdits({ ...edits, embedding: value })}
        placeholder="None"
        hint="For a runtime that asks for embeddings."
      />
      <FieldGrid>
        <TextField
          label="Temperature"
          name="temperature"
          type="number"
          step="any"
          min={0}
          max={2}
          defaultValue={agent?.temperature ?? ""}
          placeholder="The model's own"
          hint="From 0 to 2, for calls that name none."
        />
        <TextField
          label="Output limit (tokens)"
          name="max_tokens"
          type="number"
          min={1}
          defaultValue={agent?.max_tokens ?? ""}
          placeholder="None"
          hint="Caps each call's output."
        />
        <TextField
          label="Context window (tokens)"
          name="context_tokens"
          type="number"
          defaultValue={agent?.context_tokens}
          placeholder="Default"
          hint="History is trimmed to fit."
        />
      </FieldGrid>
    </FieldGroup>
  );
}
