import { Bot, Building2, Pencil, UserRound } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { BudgetStatus } from "../../src/api/budgets.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { Badge } from "../ui/badge.tsx";
import { IconButton } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { Form, type FormValues } from "../ui/form.tsx";
import { dateAndTime } from "../ui/format.ts";
import { Item } from "../ui/item-list.tsx";
import { BudgetBars } from "./budget-bars.tsx";
import { BudgetFields, readBudget, readOwnBudget } from "./budget-fields.tsx";
import { BEHAVIORS, describeBudget } from "./words.ts";

/** Something that has a budget, or could be given one. */
export interface Holder extends Pick<BudgetStatus, "scope" | "id" | "name"> {
  mayEdit: boolean;
}

const SCOPES = {
  tenant: { icon: Building2, label: null, counts: "It counts every model call in the tenant." },
  member: {
    icon: UserRound,
    label: "Member",
    counts: "It counts every model call that is charged to this member.",
  },
  agent: { icon: Bot, label: "Agent", counts: "It counts this agent's model calls, whoever wrote to it." },
};

async function save({ scope, id }: Holder, values: FormValues): Promise<void> {
  const body = { budget: readOwnBudget(values) };
  if (scope === "tenant") await api.call("PUT /api/budgets/tenant", { body });
  else if (scope === "member")
    await api.call("PUT /api/budgets/members/{user}", { params: { user: id }, body });
  else
    await api.call("PATCH /api/agents/{agent}", {
      params: { agent: id },
      body: { budget: readBudget(values) },
    });
  await refresh("budgets");
}

export function BudgetItem({
  holder,
  status,
}: {
  holder: Holder;
  status: BudgetStatus | undefined;
}): ReactNode {
  const [editing, setEditing] = useState<boolean>(false);
  const close = (): void => setEditing(false);
  const { icon, label, counts } = SCOPES[holder.scope];
  const subject = holder.scope === "tenant" ? "the tenant" : holder.name;
  return (
    <Item
      icon={icon}
      title={holder.name}
      badges={
        <>
          {label && <Badge>{label}</Badge>}
          {status?.alert === 100 && <Badge tone="danger">Used up</Badge>}
          {status?.alert === 80 && <Badge tone="warning">{Math.floor(status.used * 100)}% used</Badge>}
        </>
      }
      description={
        status
          ? `${status.is_default ? "The default: " : ""}${describeBudget(status.budget, status.is_default)}`
          : "No budget"
      }
      facts={{
        "At the limit": status && BEHAVIORS[status.budget.behavior].label,
        "Next frees": status?.frees_at && dateAndTime(status.frees_at),
      }}
      actions={
        holder.mayEdit && (
          <IconButton
            label={`Edit the budget of ${subject}`}
            icon={Pencil}
            onClick={() => setEditing(true)}
          />
        )
      }
    >
      {status && <BudgetBars status={status} />}
      {editing && (
        <Dialog title={`Budget of ${subject}`} description={counts} onClose={close}>
          <Form submitLabel="Save" action={(values) => save(holder, values)} onClose={close}>
            <BudgetFields
              current={status?.is_default ? "default" : (status?.budget ?? null)}
              forAgent={holder.scope === "agent"}
            />
          </Form>
        </Dialog>
      )}
    </Item>
  );
}
