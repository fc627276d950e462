import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { agentsQuery, budgetsQuery, deletedAgentsQuery } from "../api/queries.ts";
import type { Range, RangeSearch } from "../history/range.ts";
import { RangeFields } from "../history/range-fields.tsx";
import { SelectField, TextField } from "../ui/fields.tsx";
import { EVENT_TYPES, readType } from "./event-types.ts";

export interface AuditSearch extends RangeSearch {
  agent?: string;
  type?: string;
  turn?: string;
}

/** Applies on Enter or on leaving, since half an id matches nothing. */
function TurnField({ turn, onChange }: { turn: string; onChange: (turn: string) => void }): ReactNode {
  const [draft, setDraft] = useState<string>();

  function apply(): void {
    if (draft !== undefined) onChange(draft.trim());
    setDraft(undefined);
  }

  return (
    <TextField
      label="Turn"
      value={draft ?? turn}
      placeholder="Any id"
      onChange={(event) => setDraft(event.target.value)}
      onBlur={apply}
      onKeyDown={(event) => event.key === "Enter" && apply()}
      code
    />
  );
}

interface FiltersProps {
  search: AuditSearch;
  range: Range;
  onChange: (change: AuditSearch) => void;
}

export function Filters({
  search: { agent = "", type, turn = "" },
  range,
  onChange,
}: FiltersProps): ReactNode {
  const own = useQuery(agentsQuery).data ?? [];
  // An admin knows of other members' agents by their budgets.
  const others = useQuery(budgetsQuery).data?.filter(({ scope }) => scope === "agent") ?? [];
  const agents = new Map([...own, ...others].map(({ id, name }) => [id, name]));
  const deleted = useQuery(deletedAgentsQuery).data?.find(({ id }) => id === agent);
  if (agent && !agents.has(agent)) agents.set(agent, deleted ? `${deleted.name} (deleted)` : agent);
  return (
    <search aria-label="Filters" className="grid grid-cols-2 gap-3 md:grid-cols-4">
      <SelectField label="Agent" value={agent} onChange={(event) => onChange({ agent: event.target.value })}>
        <option value="">All agents</option>
        {Array.from(agents, ([id, name]) => (
          <option key={id} value={id}>
            {name}
          </option>
        ))}
      </SelectField>
      <SelectField
        label="Type"
        value={readType(type) ?? ""}
        onChange={(event) => onChange({ type: event.target.value })}
      >
        <option value="">All types</option>
        {Object.entries(EVENT_TYPES).map(([value, { label }]) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </SelectField>
      <TurnField turn={turn} onChange={(id) => onChange({ turn: id })} />
      <RangeFields range={range} onChange={onChange} />
    </search>
  );
}
