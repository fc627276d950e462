/** Sent by hosts and pages, and answered by the runtime without waking the Tenant. */
export const PING = "ping";
export const PONG = "pong";

export const HEARTBEAT_MS = 15_000;

/** A link that has been quiet for this long is dead, on both sides. */
export const SILENCE_MS = 40_000;
