import { queryOptions, useMutation, useQuery } from "@tanstack/react-query";
import { BellRing } from "lucide-react";
import type { ReactNode } from "react";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";
import { Button } from "../ui/button.tsx";
import { ItemList } from "../ui/item-list.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { ErrorNotice, Notice } from "../ui/notice.tsx";
import { Section } from "../ui/page.tsx";
import { BrowserItem } from "./browser-item.tsx";
import { type ThisBrowser, thisBrowserQuery, turnOn } from "./this-browser.ts";

const subscriptionsQuery = queryOptions({
  queryKey: ["push", "subscriptions"],
  queryFn: () => api.call("GET /api/push/subscriptions"),
});

function TurnOn({ publicKey, permission }: { publicKey: string } & ThisBrowser): ReactNode {
  const turningOn = useMutation({
    mutationFn: (asking: Promise<NotificationPermission>) => turnOn(asking, publicKey),
    onSettled: () => refresh("push"),
  });

  if (permission === "unsupported") {
    return (
      <Notice tone="neutral" title="This browser cannot get notifications">
        {isSecureContext
          ? "On an iPhone or iPad, choose Share, then Add to Home Screen, and turn them on in the installed app."
          : "Browsers allow them only over HTTPS, or on localhost."}
      </Notice>
    );
  }
  if (permission === "denied") {
    return (
      <Notice tone="warning" title="Notifications are blocked in this browser">
        Allow them in the site's settings, beside the address bar, and reload this page.
      </Notice>
    );
  }
  return (
    <>
      <Button
        variant="primary"
        icon={BellRing}
        busy={turningOn.isPending}
        onClick={() => turningOn.mutate(Notification.requestPermission())}
      >
        Turn on for this browser
      </Button>
      <ErrorNotice error={turningOn.error} />
    </>
  );
}

export function NotificationsSection(): ReactNode {
  const query = useQuery(subscriptionsQuery);
  const browser = useQuery(thisBrowserQuery).data;
  return (
    <Section
      title="Notifications"
      description="Hear of approvals and of finished or failed runs, even with Rockpool closed."
    >
      <Loaded query={query}>
        {({ public_key, subscriptions }) => {
          const own = subscriptions.find(({ endpoint }) => endpoint === browser?.endpoint);
          return (
            <>
              {browser && !(own && browser.permission === "granted") && (
                <TurnOn publicKey={public_key} permission={browser.permission} />
              )}
              {subscriptions.length > 0 && (
                <ItemList label="Browsers">
                  {subscriptions.map((subscription) => (
                    <BrowserItem
                      key={subscription.endpoint}
                      subscription={subscription}
                      isThisOne={subscription === own}
                    />
                  ))}
                </ItemList>
              )}
            </>
          );
        }}
      </Loaded>
    </Section>
  );
}
