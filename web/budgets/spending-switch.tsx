import { useMutation, useQuery } from "@tanstack/react-query";
import { OctagonX, Play } from "lucide-react";
import { type ReactNode, useState } from "react";
import { settingsQuery } from "../api/queries.ts";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { Form } from "../ui/form.tsx";
import { ErrorNotice } from "../ui/notice.tsx";
import { changeSettings } from "./change-settings.ts";

/** It offers to stop even while the setting has not loaded: that is when it may be needed most. */
export function SpendingSwitch(): ReactNode {
  const isStopped = useQuery(settingsQuery).data?.spending_stopped;
  const [asking, setAsking] = useState<boolean>(false);
  const close = (): void => setAsking(false);
  const resume = useMutation({ mutationFn: () => changeSettings({ spending_stopped: false }) });
  return (
    <>
      <Button
        variant={isStopped ? "primary" : "secondary"}
        icon={isStopped ? Play : OctagonX}
        busy={resume.isPending}
        onClick={() => (isStopped ? resume.mutate() : setAsking(true))}
        className={isStopped ? undefined : "text-danger"}
      >
        {isStopped ? "Resume spending" : "Stop all spending"}
      </Button>
      {isStopped && <ErrorNotice error={resume.error} />}
      {asking && (
        <Dialog
          title="Stop all spending?"
          description="Model calls in progress end, and every new one is refused, for every agent and member, until an admin resumes."
          onClose={close}
        >
          <Form
            submitLabel="Stop spending"
            variant="danger"
            action={() => changeSettings({ spending_stopped: true })}
            onClose={close}
          />
        </Dialog>
      )}
    </>
  );
}
