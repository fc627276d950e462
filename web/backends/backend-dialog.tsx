import type { ReactNode } from "react";
import type { InputOf } from "../../src/api/routes.ts";
import { messageOf, RockpoolError } from "../../src/errors.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { Dialog } from "../ui/dialog.tsx";
import { TextAreaField, TextField } from "../ui/fields.tsx";
import { Form, type FormValues } from "../ui/form.tsx";
import { Tabs } from "../ui/tabs.tsx";

type Definition = InputOf<"POST /api/backends", "body">;

const EXAMPLE: Definition = {
  name: "my-server",
  cmd: ["node", "/srv/agent/server.js"],
  ready_path: "/healthz",
  extra_env: { LOG_LEVEL: "info" },
};

function fromCommand(values: FormValues): Definition {
  const lines = values("cmd").split("\n");
  return { name: values("name"), cmd: lines.map((line) => line.trim()).filter(Boolean) };
}

/** The server checks the fields, and names the one at fault. */
function fromJson(values: FormValues): Definition {
  try {
    return JSON.parse(values("definition")) as Definition;
  } catch (error) {
    throw new RockpoolError("invalid_json", `That is not JSON: ${messageOf(error)}`, { param: "definition" });
  }
}

async function add(body: Definition): Promise<void> {
  await api.call("POST /api/backends", { body });
  await refresh("backends");
}

export function BackendDialog({ onClose }: { onClose: () => void }): ReactNode {
  return (
    <Dialog
      title="Add a backend"
      description="Any program on your host that listens on PORT and serves OpenAI's chat completions."
      onClose={onClose}
    >
      <Tabs
        label="How to describe it"
        panels={{
          Simple: (
            <Form submitLabel="Add" action={(values) => add(fromCommand(values))} onClose={onClose}>
              <TextField
                label="Name"
                name="name"
                placeholder={EXAMPLE.name}
                hint="Small letters, digits, dots, _ and -."
                code
                required
              />
              <TextAreaField
                label="Command"
                name="cmd"
                placeholder={EXAMPLE.cmd?.join("\n")}
                hint="The program, then each argument, on a line of its own. No shell reads it."
                code
                required
              />
            </Form>
          ),
          JSON: (
            <Form submitLabel="Add" action={(values) => add(fromJson(values))} onClose={onClose}>
              <TextAreaField
                label="Definition"
                name="definition"
                rows={12}
                placeholder={JSON.stringify(EXAMPLE, null, 2)}
                code
                required
              />
            </Form>
          ),
        }}
      />
    </Dialog>
  );
}
