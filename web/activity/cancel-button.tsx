import { useMutation } from "@tanstack/react-query";
import { Square } from "lucide-react";
import type { ReactNode } from "react";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/notice.tsx";

export function CancelButton({ turnId }: { turnId: string }): ReactNode {
  const cancel = useMutation({
    mutationFn: () => api.call("POST /api/turns/{id}/cancel", { params: { id: turnId } }),
    onSettled: () => refresh("turns"),
  });
  return (
    <>
      <Button size="small" icon={Square} busy={cancel.isPending} onClick={() => cancel.mutate()}>
        Cancel turn
      </Button>
      <ErrorNotice error={cancel.error} />
    </>
  );
}
