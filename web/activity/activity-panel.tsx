import { useInfiniteQuery } from "@tanstack/react-query";
import { Activity } from "lucide-react";
import type { ReactNode } from "react";
import type { ListedTurn } from "../../src/api/turns.ts";
import { FoldingItem } from "../ui/folding-item.tsx";
import { ItemList } from "../ui/item-list.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { OlderButton } from "../ui/older-button.tsx";
import { EmptyState } from "../ui/page.tsx";
import { CancelButton } from "./cancel-button.tsx";
import { turnsQuery } from "./queries.ts";
import { isOpen, StatusBadge } from "./status-badge.tsx";
import { turnFacts } from "./turn-facts.tsx";
import { TurnStream } from "./turn-stream.tsx";

function TurnItem({ turn, isLatest }: { turn: ListedTurn; isLatest: boolean }): ReactNode {
  const { id, agent_id, status, error } = turn;
  return (
    <FoldingItem
      title={turn.prompt ?? <span className="text-muted">A call whose message is not kept</span>}
      badge={<StatusBadge status={status} />}
      facts={turnFacts(turn)}
      actions={isOpen(status) && <CancelButton turnId={id} />}
      startsOpen={isLatest || status === "running"}
    >
      <TurnStream turnId={id} agentId={agent_id} status={status} error={error} />
    </FoldingItem>
  );
}

/** An agent's turns from every source, newest first. */
export function ActivityPanel({ agentId, whenEmpty }: { agentId: string; whenEmpty: string }): ReactNode {
  const query = useInfiniteQuery(turnsQuery(agentId));
  return (
    <div className="space-y-4">
      <Loaded query={query}>
        {(turns) =>
          turns.length === 0 ? (
            <EmptyState icon={Activity} title="No turns">
              {whenEmpty}
            </EmptyState>
          ) : (
            <ItemList label="Turns">
              {turns.map((turn, index) => (
                <TurnItem key={turn.id} turn={turn} isLatest={index === 0} />
              ))}
            </ItemList>
          )
        }
      </Loaded>
      <OlderButton query={query} />
    </div>
  );
}
