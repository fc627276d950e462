const SCRIPT = "/service-worker.js";

/** Resolves once the worker is active. */
export async function activeWorker(): Promise<ServiceWorkerRegistration> {
  await navigator.serviceWorker.register(SCRIPT);
  return navigator.serviceWorker.ready;
}

/** `open` is given the path of a notification that was clicked. */
export function startServiceWorker(open: (path: string) => unknown): void {
  if (!("serviceWorker" in navigator)) return;
  navigator.serviceWorker.onmessage = ({ data }: MessageEvent<{ type: string; path: string }>): void => {
    if (data.type === "open") open(data.path);
  };
  // The app works without it. Turning notifications on tries again, and shows the error.
  activeWorker().catch(() => undefined);
}
