import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import type { PushTopic } from "../../src/api/push.ts";
import { refresh } from "../api/cache.ts";
import { CheckboxField } from "../ui/fields.tsx";
import { ErrorNotice } from "../ui/notice.tsx";
import { chooseTopics } from "./this-browser.ts";

export const TOPICS: Record<PushTopic, { label: string; hint: string }> = {
  approvals: { label: "Approvals", hint: "An agent waits for your answer." },
  finished: { label: "Finished runs", hint: "An agent has done its work." },
  failed: { label: "Failed runs", hint: "A run failed, or a schedule was paused." },
};

/** Each change is saved at once. */
export function TopicFields({ saved }: { saved: PushTopic[] }): ReactNode {
  const [chosen, setChosen] = useState<PushTopic[]>();
  const topics = chosen ?? saved;
  // The scope sends quick changes one after another, so the last one wins.
  const saving = useMutation({
    mutationFn: chooseTopics,
    scope: { id: "push topics" },
    onSettled: () => refresh("push"),
  });

  function toggle(topic: PushTopic, isOn: boolean): void {
    const next = isOn ? [...topics, topic] : topics.filter((other) => other !== topic);
    setChosen(next);
    saving.mutate(next, { onSettled: () => setChosen(undefined) });
  }

  return (
    <>
      <fieldset aria-label="Notify this browser of" className="grid gap-3 border-t pt-3 sm:grid-cols-3">
        {(Object.keys(TOPICS) as PushTopic[]).map((topic) => (
          <CheckboxField
            key={topic}
            {...TOPICS[topic]}
            checked={topics.includes(topic)}
            onChange={({ target }) => toggle(topic, target.checked)}
          />
        ))}
      </fieldset>
      <ErrorNotice error={saving.error} />
    </>
  );
}
