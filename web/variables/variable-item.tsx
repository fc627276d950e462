import { useMutation } from "@tanstack/react-query";
import { Braces, Pencil } from "lucide-react";
import { Switch } from "radix-ui";
import { type ReactNode, useId, useState } from "react";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { Badge } from "../ui/badge.tsx";
import { IconButton } from "../ui/button.tsx";
import { RemoveButton } from "../ui/item-actions.tsx";
import { Item } from "../ui/item-list.tsx";
import { ErrorNotice } from "../ui/notice.tsx";
import type { VariableEntry } from "./entries.ts";
import { VariableDialog } from "./variable-dialog.tsx";

interface VariableItemProps {
  entry: VariableEntry;
  /** Undefined when this user has no say in sharing. */
  shared: boolean | undefined;
}

export function VariableItem({ entry, shared }: VariableItemProps): ReactNode {
  const [editing, setEditing] = useState<boolean>(false);
  const switchId = useId();
  const { name, scope, scopeLabel } = entry;
  const global = !scope.agent && !scope.backend;
  const subject = global ? name : `${name} (${scopeLabel})`;

  const sharing = useMutation({
    mutationFn: async (wanted: boolean): Promise<void> => {
      await api.call("PUT /api/admin/shared-env/{name}", { params: { name }, body: { shared: wanted } });
      await refresh("variables");
    },
  });

  async function remove(): Promise<void> {
    await api.call("DELETE /api/me/env-overrides/{name}", { params: { name }, query: scope });
    await refresh("variables");
  }

  return (
    <Item
      icon={Braces}
      title={<code className="text-[0.8125rem]">{name}</code>}
      badges={<Badge tone={global ? "neutral" : "good"}>{scopeLabel}</Badge>}
      facts={{ Value: <code>{entry.masked}</code> }}
      actions={
        <>
          {global && shared !== undefined && (
            <label htmlFor={switchId} className="mr-2 flex items-center gap-2 text-[0.8125rem] text-muted">
              Share
              <Switch.Root
                id={switchId}
                aria-label={`Share ${name} with every member`}
                checked={sharing.isPending ? sharing.variables : shared}
                onCheckedChange={(wanted) => sharing.mutate(wanted)}
                className="h-5 w-9 rounded-full bg-line-strong p-0.5 aria-checked:bg-accent"
              >
                <Switch.Thumb className="block size-4 rounded-full bg-raised shadow-card data-[state=checked]:translate-x-4 motion-safe:transition-transform" />
              </Switch.Root>
            </label>
          )}
          <IconButton label={`Replace ${subject}`} icon={Pencil} onClick={() => setEditing(true)} />
          <RemoveButton
            verb="Delete"
            subject={subject}
            consequence="Agents that use this value fall back to a wider scope, if it has one."
            action={remove}
          />
        </>
      }
    >
      <ErrorNotice error={sharing.error} />
      {editing && <VariableDialog entry={entry} onClose={() => setEditing(false)} />}
    </Item>
  );
}
