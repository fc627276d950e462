import type { ReactNode } from "react";
import type { InputOf } from "../../src/api/routes.ts";
import { messageOf, RockpoolError } from "../../src/errors.ts";
import { FieldGrid, TextAreaField, TextField } from "../ui/fields.tsx";
import { Form, type FormValues } from "../ui/form.tsx";
import { Tabs } from "../ui/tabs.tsx";

export type Definition = InputOf<"POST /api/backends", "body">;

const EXAMPLE: Definition = {
  name: "my-agent",
  image: "example/agent:1.2",
  internal_port: 8080,
  ready_path: "/healthz",
  extra_env: { LOG_LEVEL: "info" },
};

/** Lines cannot hold every argument, such as a script, so a command that was not touched is kept as it is. */
function commandOf(text: string, current: string[] | undefined): string[] | undefined {
  if (text === current?.join("\n")) return current;
  const lines = text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);
  return lines.length > 0 ? lines : undefined;
}

/** What the form does not show is kept. */
function fromFields(values: FormValues, current: Definition | undefined): Definition {
  const text = (name: string): string | undefined => values(name).trim() || undefined;
  const number = (name: string): number | undefined => (text(name) ? Number(text(name)) : undefined);
  return {
    ...current,
    name: values("name"),
    description: text("description"),
    image: text("image"),
    cmd: commandOf(values("cmd"), current?.cmd),
    internal_port: number("internal_port"),
    ready_path: text("ready_path"),
    memory_mb: number("memory_mb"),
  };
}

/** The server checks the fields, and names the one at fault. */
function fromJson(values: FormValues): Definition {
  try {
    return JSON.parse(values("definition")) as Definition;
  } catch (error) {
    throw new RockpoolError("invalid_json", `That is not JSON: ${messageOf(error)}`, { param: "definition" });
  }
}

function CommonFields({ current }: { current: Definition | undefined }): ReactNode {
  return (
    <>
      <FieldGrid>
        <TextField
          label="Name"
          name="name"
          defaultValue={current?.name}
          readOnly={Boolean(current)}
          placeholder={EXAMPLE.name}
          hint={current ? "It cannot change." : "Small letters, digits, dots, _ and -."}
          code
          required
        />
        <TextField
          label="Memory limit (MB)"
          name="memory_mb"
          type="number"
          defaultValue={current?.memory_mb}
          placeholder="Default"
        />
      </FieldGrid>
      <TextField label="Description" name="description" defaultValue={current?.description} />
      <TextField
        label="Image"
        name="image"
        defaultValue={current?.image}
        placeholder={EXAMPLE.image}
        hint="It runs on docker or podman. Leave it empty to run a command from the host."
        code
      />
      <TextAreaField
        label="Command"
        name="cmd"
        rows={2}
        defaultValue={current?.cmd?.join("\n")}
        placeholder={"node\n/srv/agent/server.js"}
        hint="The program, then each argument, on a line of its own. No shell reads it. An image may do without."
        code
      />
      <FieldGrid>
        <TextField
          label="Port"
          name="internal_port"
          type="number"
          defaultValue={current?.internal_port}
          placeholder="8080"
          hint="Where the image listens."
        />
        <TextField
          label="Ready path"
          name="ready_path"
          defaultValue={current?.ready_path}
          placeholder={EXAMPLE.ready_path}
          hint="It answers 200 once it is ready."
          code
        />
      </FieldGrid>
    </>
  );
}

interface BackendFormsProps {
  /** The definition to edit. With none, the forms add one. */
  current?: Definition;
  save: (definition: Definition) => Promise<void>;
  onClose: () => void;
}

export function BackendForms({ current, save, onClose }: BackendFormsProps): ReactNode {
  const submitLabel = current ? "Save" : "Add";
  return (
    <Tabs
      label="How to describe it"
      panels={{
        Simple: (
          <Form
            submitLabel={submitLabel}
            action={(values) => save(fromFields(values, current))}
            onClose={onClose}
          >
            <CommonFields current={current} />
          </Form>
        ),
        JSON: (
          <Form submitLabel={submitLabel} action={(values) => save(fromJson(values))} onClose={onClose}>
            <TextAreaField
              label="Definition"
              name="definition"
              rows={14}
              defaultValue={current && JSON.stringify(current, null, 2)}
              placeholder={JSON.stringify(EXAMPLE, null, 2)}
              hint="An entry of agent-stack's backends.json can be pasted as it is."
              code
              required
            />
          </Form>
        ),
      }}
    />
  );
}
