import { queryOptions } from "@tanstack/react-query";
import type { PushTopic } from "../../src/api/push.ts";
import { messageOf } from "../../src/errors.ts";
import { api } from "../api/client.ts";
import { activeWorker } from "./service-worker.ts";

export interface ThisBrowser {
  permission: NotificationPermission | "unsupported";
  /** Of its subscription, which the server may or may not have. */
  endpoint?: string;
}

// Each names those after it too, so the order matters.
const BROWSERS = Object.entries({
  Edge: /Edg/,
  Firefox: /Firefox|FxiOS/,
  Chrome: /Chrome|CriOS/,
  Safari: /Safari/,
});
const SYSTEMS = Object.entries({
  Android: /Android/,
  iOS: /iPhone|iPad/,
  ChromeOS: /CrOS/,
  Windows: /Windows/,
  macOS: /Mac OS/,
  Linux: /Linux/,
});

function browserName(): string {
  const [browser, system] = [BROWSERS, SYSTEMS].map(
    (marks) => marks.find(([, mark]) => mark.test(navigator.userAgent))?.[0],
  );
  return `${browser ?? "A browser"}${system ? ` on ${system}` : ""}`;
}

async function currentSubscription(): Promise<PushSubscription | null | undefined> {
  return (await navigator.serviceWorker.getRegistration())?.pushManager.getSubscription();
}

export const thisBrowserQuery = queryOptions({
  queryKey: ["push", "this browser"],
  queryFn: async (): Promise<ThisBrowser> => {
    if (!("serviceWorker" in navigator && "PushManager" in window && "Notification" in window))
      return { permission: "unsupported" };
    // Some private windows have the interface and refuse its use.
    const subscription = await currentSubscription().catch(() => null);
    return { permission: Notification.permission, endpoint: subscription?.endpoint };
  },
  // The permission is changed in the browser's settings, so look again on coming back.
  staleTime: 0,
});

async function save(subscription: PushSubscription, topics?: PushTopic[]): Promise<void> {
  const { p256dh = "", auth = "" } = subscription.toJSON().keys ?? {};
  await api.call("POST /api/push/subscriptions", {
    body: { endpoint: subscription.endpoint, keys: { p256dh, auth }, name: browserName(), topics },
  });
}

async function subscribe(publicKey: string): Promise<PushSubscription> {
  try {
    const { pushManager } = await activeWorker();
    // One that is left over may be another account's, under another key.
    await (await pushManager.getSubscription())?.unsubscribe();
    return await pushManager.subscribe({ userVisibleOnly: true, applicationServerKey: publicKey });
  } catch (error) {
    throw new Error(
      `This browser could not subscribe. Check that it allows push messages and is not in a private window.\n${messageOf(error)}`,
    );
  }
}

/** Safari shows its prompt only during a click, so the caller asks for the permission, and passes that on. */
export async function turnOn(asking: Promise<NotificationPermission>, publicKey: string): Promise<void> {
  const permission = await asking;
  if (permission === "granted") await save(await subscribe(publicKey));
  else if (permission === "default")
    throw new Error("The browser's question was not answered. Try again, and choose Allow.");
}

export async function chooseTopics(topics: PushTopic[]): Promise<void> {
  const subscription = await currentSubscription();
  if (!subscription) throw new Error("This browser's subscription has ended. Turn notifications on again.");
  await save(subscription, topics);
}

export async function unsubscribe(): Promise<void> {
  await (await currentSubscription())?.unsubscribe();
}
