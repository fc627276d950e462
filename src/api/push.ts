import * as z from "zod";
import { Name, NextCursor, Ok, Seconds } from "./fields.ts";
import type { RouteTable } from "./route.ts";

export const PushTopic = z.enum(["approvals", "finished", "failed"]);
export type PushTopic = z.infer<typeof PushTopic>;

/** What the service worker is sent, as JSON. */
export interface PushMessage {
  version: 1;
  title: string;
  body: string;
  /** A path of the web app. */
  path: string;
  /** A notification replaces an earlier one with its tag. */
  tag: string;
}

const PushSubscription = z.object({
  id: z.string(),
  name: z.string(),
  endpoint: z.string(),
  topics: z.array(PushTopic),
  created_at: Seconds,
});
export type PushSubscription = z.infer<typeof PushSubscription>;

const NewSubscription = z.object({
  endpoint: z.url().max(2_048),
  keys: z.object({
    p256dh: z.string().regex(/^B[\w-]{86}=?$/, "must be a P-256 public key in base64url"),
    auth: z.string().regex(/^[\w-]{22}(==)?$/, "must be 16 bytes in base64url"),
  }),
  name: Name.default("A browser"),
  topics: z.array(PushTopic).max(PushTopic.options.length).default(PushTopic.options),
});
export type NewSubscription = z.infer<typeof NewSubscription>;

export const pushRoutes = {
  "GET /api/push/subscriptions": {
    summary: "List your browsers that get notifications, and the key to subscribe with",
    access: "member",
    response: z.object({
      public_key: z.string(),
      subscriptions: z.array(PushSubscription),
      next_cursor: NextCursor,
    }),
  },
  "POST /api/push/subscriptions": {
    summary: "Add or replace a browser's subscription. It ends when that browser signs out",
    access: "member",
    body: NewSubscription,
    response: z.object({ subscription: PushSubscription }),
  },
  "POST /api/push/subscriptions/{id}/test": {
    summary: "Send it a notification",
    access: "member",
    response: Ok,
  },
  "DELETE /api/push/subscriptions/{id}": { summary: "Remove a subscription", access: "member" },
} satisfies RouteTable;
