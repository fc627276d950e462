import { PanelLeft } from "lucide-react";
import { type ReactNode, useState } from "react";
import { IconButton } from "../ui/button.tsx";
import { Drawer } from "../ui/dialog.tsx";
import { DocumentTitle } from "../ui/page.tsx";
import { ConversationList } from "./conversation-list.tsx";

export function ChatHeader({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  const [listOpen, setListOpen] = useState<boolean>(false);
  const closeList = (): void => setListOpen(false);
  return (
    <div className="flex h-14 shrink-0 items-center gap-1 border-b px-3 md:pl-6">
      <DocumentTitle>{title}</DocumentTitle>
      <IconButton
        label="Conversations"
        icon={PanelLeft}
        onClick={() => setListOpen(true)}
        className="md:hidden"
      />
      <h1 className="flex-1 truncate font-semibold max-md:pl-1">{title}</h1>
      {children}
      {listOpen && (
        <Drawer title="Conversations" className="bg-sunken" onClose={closeList}>
          <ConversationList onNavigate={closeList} />
        </Drawer>
      )}
    </div>
  );
}
