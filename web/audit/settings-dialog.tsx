import { type ReactNode, useState } from "react";
import type { AUDIT_DAYS, TenantSettings } from "../../src/api/budgets.ts";
import { refetch } from "../api/cache.ts";
import { changeSettings } from "../budgets/change-settings.ts";
import { Dialog } from "../ui/dialog.tsx";
import { CheckboxField, TextField } from "../ui/fields.tsx";
import { Form } from "../ui/form.tsx";
import { counted } from "../ui/format.ts";
import { Notice } from "../ui/notice.tsx";

/** Repeated, and held equal by its type, because importing the value would bundle the schemas. */
const MOST_DAYS: typeof AUDIT_DAYS = 90;

export function SettingsDialog({
  settings,
  onClose,
}: {
  settings: TenantSettings;
  onClose: () => void;
}): ReactNode {
  const [keeps, setKeeps] = useState<boolean>(settings.keep_prompts);
  const [days, setDays] = useState<number>(settings.audit_days);
  const losses = [
    settings.keep_prompts && !keeps && "every request and reply that was kept",
    days > 0 && days < settings.audit_days && `every event older than ${counted(days, "day")}`,
  ].filter(Boolean);

  async function save(): Promise<void> {
    await changeSettings({ keep_prompts: keeps, audit_days: days });
    await refetch(["events"]);
  }

  return (
    <Dialog title="Audit settings" description="They hold for the whole tenant." onClose={onClose}>
      <Form
        submitLabel={losses.length > 0 ? "Save and erase" : "Save"}
        variant={losses.length > 0 ? "danger" : "primary"}
        action={save}
        onClose={onClose}
      >
        <CheckboxField
          label="Keep requests and replies"
          name="keep_prompts"
          checked={keeps}
          onChange={(event) => setKeeps(event.target.checked)}
          hint="Only the member who was charged for a call can read it. Turning this off erases them."
        />
        <TextField
          label="Days to keep events"
          name="audit_days"
          type="number"
          min={1}
          max={MOST_DAYS}
          defaultValue={settings.audit_days}
          onChange={(event) => setDays(Number(event.target.value))}
          hint={`From 1 to ${MOST_DAYS}. The Usage page's figures are kept apart from this.`}
          required
        />
        {losses.length > 0 && (
          <Notice tone="warning" role="status">
            Saving erases {losses.join(", and ")}. That cannot be undone.
          </Notice>
        )}
      </Form>
    </Dialog>
  );
}
