// Shows pushes, and a page for when the network is away. It caches nothing, so nothing it serves can be stale.

const INBOX = "/approvals";

const OFFLINE_PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Offline · Rockpool</title>
<style>
  body { display: grid; place-items: center; min-height: 100dvh; margin: 0; background: #08262a; color: #e7f0ee; font: 1rem/1.5 system-ui, sans-serif; text-align: center }
  main { max-width: 24rem; padding: 1.5rem }
  h1 { font-size: 1.375rem }
  p { color: #9bb1ae }
  button { padding: 0.625rem 1.25rem; border: 0; border-radius: 0.5rem; background: #5fd4c4; color: #04211e; font: inherit; font-weight: 600; cursor: pointer }
</style>
<main>
  <h1>Rockpool cannot be reached</h1>
  <p>Check your connection. Your agents do not need this page to go on.</p>
  <button type="button">Try again</button>
</main>
<script nonce="NONCE">document.querySelector("button").onclick = () => location.reload();</script>`;

function offlinePage() {
  const nonce = crypto.randomUUID();
  return new Response(OFFLINE_PAGE.replace("NONCE", nonce), {
    status: 503,
    headers: {
      "content-type": "text/html; charset=utf-8",
      "content-security-policy": `default-src 'none'; style-src 'unsafe-inline'; script-src 'nonce-${nonce}'; frame-ancestors 'none'`,
    },
  });
}

/** A `PushMessage` of src/api/push.ts. Browsers drop a subscription whose pushes show nothing, so this never fails. */
function messageIn(data) {
  try {
    const message = data.json();
    if (typeof message.title === "string") return message;
  } catch {
    // Empty, or not JSON.
  }
  return { title: "Rockpool", body: "Open the app to see what is new." };
}

/** Only a place on this origin is opened. */
function ownPath(path) {
  if (typeof path !== "string" || !URL.canParse(path, location.origin)) return INBOX;
  const { origin, pathname, search, hash } = new URL(path, location.origin);
  return origin === location.origin && !pathname.startsWith("//") ? pathname + search + hash : INBOX;
}

async function openPath(path) {
  const windows = await clients.matchAll({ type: "window", includeUncontrolled: true });
  // A tab that shows an attachment is a window too, but has no app in it to tell.
  const apps = windows.filter(({ url }) => isAppPage(url));
  const app = apps.find(({ url }) => url === location.origin + path) ?? apps[0];
  if (!app) return clients.openWindow(path);
  // The app goes there by itself, without the reload that would cut an upload short.
  app.postMessage({ type: "open", path });
  return app.focus();
}

function isAppPage(url) {
  return !/^\/(api|auth|v1|host|install)\/|\.\w+$/.test(new URL(url).pathname);
}

addEventListener("install", () => skipWaiting());

addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.mode === "navigate" && isAppPage(request.url))
    event.respondWith(fetch(request).catch(offlinePage));
});

addEventListener("push", (event) => {
  const { title, body, tag, path } = messageIn(event.data);
  event.waitUntil(
    registration.showNotification(title, {
      body,
      tag,
      renotify: Boolean(tag),
      icon: "/icons/icon-192.png",
      data: { path: ownPath(path) },
    }),
  );
});

addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(openPath(ownPath(event.notification.data?.path)));
});
