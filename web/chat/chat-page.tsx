import { useParams } from "@tanstack/react-router";
import type { ReactNode } from "react";
import { ConversationList } from "./conversation-list.tsx";
import { ConversationView } from "./conversation-view.tsx";
import { NewConversation } from "./new-conversation.tsx";

export function ChatPage(): ReactNode {
  const { id } = useParams({ strict: false });
  return (
    <div className="flex min-h-0 flex-1">
      <div className="flex w-64 shrink-0 flex-col border-r bg-sunken max-md:hidden">
        <ConversationList />
      </div>
      <div className="relative flex min-w-0 flex-1 flex-col">
        {id ? <ConversationView key={id} id={id} /> : <NewConversation />}
      </div>
    </div>
  );
}
