import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import type { Agent, Template } from "../../src/api/agents.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { previewQuery } from "../schedules/queries.ts";
import { CheckboxField, TextField } from "../ui/fields.tsx";
import type { FormValues } from "../ui/form.tsx";

type Suggestion = NonNullable<Template["schedule"]>;

function ScheduleOffer({ schedule }: { schedule: Suggestion }): ReactNode {
  const when = useQuery(previewQuery(schedule.cron, "UTC")).data?.description ?? schedule.cron;
  return (
    <CheckboxField
      label={`Also create the schedule “${schedule.name}”`}
      name="with_schedule"
      hint={`${when.replace(" (UTC)", "")}, in the time zone above, it is sent “${schedule.message}”`}
    />
  );
}

/** What a template asks of its user: the secrets that it grants, and whether to take its schedule. */
export function TemplateFields({ template: { agent, schedule } }: { template: Template }): ReactNode {
  return (
    <>
      {agent.secrets?.map((name) => (
        <TextField
          key={name}
          label={name}
          name={`secret.${name}`}
          type="password"
          hint="This secret enters the runner, where the agent can read it. Leave it empty to use your project's or your global value, or to set it later on the Tools tab."
          code
        />
      ))}
      {schedule && <ScheduleOffer schedule={schedule} />}
    </>
  );
}

export async function applyTemplateFields(
  { agent: { secrets = [] }, schedule }: Template,
  { id }: Agent,
  values: FormValues,
): Promise<void> {
  for (const name of secrets) {
    const value = values(`secret.${name}`);
    if (value)
      await api.call("PUT /api/me/env-overrides/{name}", { params: { name }, body: { value, agent: id } });
  }
  if (!schedule || !values("with_schedule")) return;
  const timezone = values("persona.time_zone").trim();
  await api.call("POST /api/schedules", { body: { ...schedule, agent: id, timezone } });
  await refresh("schedules");
}
