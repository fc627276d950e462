import { createECDH, randomBytes } from "node:crypto";
import { buffer } from "node:stream/consumers";
import ece from "http_ece";
import type { Page } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { serveOnLoopback } from "../../agent-host/net/loopback.ts";
import { useWorld } from "../support/world.ts";
import { useBrowser } from "./support/browser.ts";
import { inspect } from "./support/inspect.ts";
import { button, complete, expectPath, field, heading, row } from "./support/page.ts";

const world = useWorld();
const visit = useBrowser(world);

/** A push service on loopback, which decrypts what it is sent as a browser would. */
async function startPushService() {
  const privateKey = createECDH("prime256v1");
  const keys = { p256dh: privateKey.generateKeys("base64url"), auth: randomBytes(16).toString("base64url") };
  const messages: string[] = [];
  const server = await serveOnLoopback(async (request, response) => {
    const secrets = { version: "aes128gcm", privateKey, authSecret: keys.auth };
    messages.push(ece.decrypt(await buffer(request), secrets).toString());
    response.writeHead(201).end();
  });
  onTestFinished(server.close);
  return { subscription: { endpoint: `${server.url}/push`, keys }, messages };
}

/** Runs in the page, so that Chromium never asks a real push service. */
function standInForSubscribing(json) {
  let current = null;
  const unsubscribe = async () => {
    current = null;
  };
  PushManager.prototype.getSubscription = async () => current;
  PushManager.prototype.subscribe = async ({ applicationServerKey }) => {
    window.subscribedWith = applicationServerKey;
    current = { endpoint: json.endpoint, toJSON: () => json, unsubscribe };
    return current;
  };
}

/** Runs in the worker. The headless shell has no notifications, and a whole Chromium keeps its own. */
function standInForShowing() {
  if (Notification.permission === "granted") return;
  const shown = new Map();
  registration.showNotification = async (title, options) =>
    shown.set(options.tag ?? "", { title, ...options, close() {} });
  registration.getNotifications = async () => [...shown.values()];
}

async function activeWorker(page: Page) {
  await page.evaluate(() => navigator.serviceWorker.ready);
  await expect.poll(() => page.context().serviceWorkers()).toHaveLength(1);
  return page.context().serviceWorkers()[0];
}

test("the app can be installed, and says so when it is offline, with nothing cached", async () => {
  const page = await visit("/login", { expected: [/^503 \/login/] });
  await activeWorker(page);
  const cdp = await page.context().newCDPSession(page);
  const { installabilityErrors } = await cdp.send("Page.getInstallabilityErrors");
  // Each visit is a private window. The headless shell makes no such check, so the criteria are spelled out too.
  expect(installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito")).toEqual([]);
  const { errors, manifest } = await cdp.send("Page.getAppManifest");
  expect(errors).toEqual([]);
  expect(manifest).toMatchObject({ name: "Rockpool", display: "kStandalone", startUrl: `${world.url}/chat` });
  const measured = await page.evaluate(
    (urls) =>
      Promise.all(
        urls.map(async (url) => {
          const { width, height } = await createImageBitmap(await (await fetch(url)).blob());
          return `${width}x${height}`;
        }),
      ),
    [
      ...manifest.icons.map(({ url }) => url),
      await page.locator("[rel=apple-touch-icon]").getAttribute("href"),
    ],
  );
  expect(measured).toEqual(["192x192", "512x512", "512x512", "180x180"]);

  await page.context().setOffline(true);
  await page.reload();
  await heading(page, "Rockpool cannot be reached").waitFor();
  expect(await page.evaluate(() => caches.keys())).toEqual([]);
  await page.context().setOffline(false);
  await button(page, "Try again").click();
  await heading(page, "Welcome back").waitFor();
});

test("a browser subscribes, shows a push, opens its path, and is removed", async () => {
  const [account, service] = await Promise.all([world.signUp(), startPushService()]);
  const listed = () => account.api.call("GET /api/push/subscriptions");
  const page = await visit("/approvals", { as: account });
  const worker = await activeWorker(page);
  await page.context().grantPermissions(["notifications"]);
  await worker.evaluate(standInForShowing);
  await page.evaluate(standInForSubscribing, service.subscription);

  /** As if it were changed in the browser's settings, before a return to the page. */
  const setPermission = (value: string) =>
    page.evaluate((value) => {
      Object.defineProperty(Notification, "permission", { value, configurable: true });
      dispatchEvent(new Event("visibilitychange"));
    }, value);
  await heading(page, "Notifications").waitFor();
  await setPermission("denied");
  await page.getByText("Notifications are blocked in this browser").waitFor();
  await setPermission("granted");
  await button(page, "Turn on for this browser").click();
  const own = row(page, "Browsers", "This browser");
  await field(own, "Finished runs").uncheck();
  await expect.poll(listed).toMatchObject({
    public_key: await page.evaluate(() => window.subscribedWith),
    subscriptions: [{ endpoint: service.subscription.endpoint, topics: ["approvals", "failed"] }],
  });
  await button(page, "Send a test").click();
  await own.getByText("Sent.").waitFor();
  await inspect(page, "notifications", ["phone"]);

  const cdp = await page.context().newCDPSession(page);
  const registered = new Promise<string>((resolve) =>
    cdp.on(
      "ServiceWorker.workerRegistrationUpdated",
      ({ registrations: [first] }) => first && resolve(first.registrationId),
    ),
  );
  await cdp.send("ServiceWorker.enable");
  const shown = () =>
    worker.evaluate(async () =>
      (await registration.getNotifications()).map(({ title, body, data }) => ({
        title,
        body,
        path: data.path,
      })),
    );
  async function push(data: string, expected: object) {
    await cdp.send("ServiceWorker.deliverPushMessage", {
      origin: world.url,
      registrationId: await registered,
      data,
    });
    await expect.poll(shown).toContainEqual(expect.objectContaining(expected));
  }
  const { title, body, path } = JSON.parse(service.messages[0]);
  await push(service.messages[0], { title, body, path });
  await push("not JSON", { title: "Rockpool", path: "/approvals" });
  await push(JSON.stringify({ title: "Away", tag: "a", path: "//127.0.0.1:1/keys" }), {
    title: "Away",
    path: "/approvals",
  });

  await own.getByRole("button", { name: /^Remove/ }).click();
  await complete(page, {}, "Remove");
  await button(page, "Turn on for this browser").waitFor();
  expect((await listed()).subscriptions).toEqual([]);
  await page.evaluate(() => delete window.PushManager);
  await setPermission("default");
  await page.getByText("This browser cannot get notifications").waitFor();

  await push(JSON.stringify({ title: "Here", tag: "b", path: "/keys#call-an-agent" }), { title: "Here" });
  await worker.evaluate(async () => {
    // No protocol clicks a notification, and only a real click may move the focus.
    WindowClient.prototype.focus = async () => {};
    const notification = (await registration.getNotifications()).find(({ title }) => title === "Here");
    dispatchEvent(Object.assign(new Event("notificationclick"), { notification, waitUntil() {} }));
  });
  await expectPath(page).toBe("/keys#call-an-agent");
});
