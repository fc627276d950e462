import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { DefaultModelDialog } from "../models/default-model.tsx";
import { isUsable, providersQuery } from "../models/model-list.ts";
import { AddProviderDialog } from "../models/provider-dialog.tsx";

/** The Models page's way to a model, from the step that is still to do. */
export function FirstModelDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { data, isPending } = useQuery(providersQuery);
  // Decided once, so that adding the provider does not swap the dialog.
  const [hadProvider, setHadProvider] = useState<boolean>();
  if (hadProvider === undefined) {
    if (!isPending) setHadProvider(data?.providers.some(isUsable) ?? false);
    return null;
  }
  return hadProvider ? <DefaultModelDialog onClose={onClose} /> : <AddProviderDialog onClose={onClose} />;
}
