import { Link } from "@tanstack/react-router";
import type { ReactNode } from "react";
import type { DeletedAgent } from "../../src/api/agents.ts";
import { ActivityPanel } from "../activity/activity-panel.tsx";
import { Badge } from "../ui/badge.tsx";
import { buttonClasses } from "../ui/button.tsx";
import { dateAndTime } from "../ui/format.ts";
import { Facts } from "../ui/item-list.tsx";
import { Page } from "../ui/page.tsx";
import { NamedAgent } from "./named-agent.tsx";

export function DeletedAgentPage({ agent }: { agent: DeletedAgent }): ReactNode {
  return (
    <Page
      title={agent.name}
      back={
        <Link to="/dashboard" className="link">
          Dashboard
        </Link>
      }
      badges={<Badge>Deleted</Badge>}
      description={
        <Facts
          facts={{
            Backend: agent.backend,
            "Spawned by": agent.parent_id && <NamedAgent id={agent.parent_id} />,
            Created: dateAndTime(agent.created_at),
            Deleted: dateAndTime(agent.deleted_at),
          }}
        />
      }
      actions={
        <Link to="/audit" search={{ agent: agent.id }} className={buttonClasses("secondary", "small")}>
          Its audit
        </Link>
      }
    >
      <ActivityPanel agentId={agent.id} whenEmpty="No turn of it is on record." />
    </Page>
  );
}
