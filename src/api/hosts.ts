import * as z from "zod";
import { Name, NextCursor, Ok, Seconds } from "./fields.ts";
import type { RouteTable } from "./route.ts";

const ShortText = z.string().regex(/^[\x20-\x7e]{1,64}$/, "must be 1 to 64 printable ASCII characters");

/** What a host says about itself. Engines are open-ended, so that a newer daemon can report a new one. */
export const HostFacts = z.object({
  platform: ShortText,
  version: ShortText,
  engines: z.array(ShortText).max(16),
});
export type HostFacts = z.infer<typeof HostFacts>;

const Host = HostFacts.extend({
  id: z.string(),
  name: z.string(),
  online: z.boolean(),
  fingerprint: z.string(),
  created_at: Seconds,
  last_seen_at: Seconds.nullable(),
});
export type Host = z.infer<typeof Host>;

const HostIdentity = HostFacts.extend({
  name: Name,
  public_key: z.string().regex(/^[\w-]{43}$/, "must be a raw Ed25519 key in base64url"),
});
export type HostIdentity = z.infer<typeof HostIdentity>;

const Pairing = z.object({
  code: z.string(),
  name: z.string(),
  platform: z.string(),
  fingerprint: z.string(),
  expires_at: Seconds,
});
export type Pairing = z.infer<typeof Pairing>;

const Membership = z.object({ host_id: z.string(), host_token: z.string() });
export type HostMembership = z.infer<typeof Membership>;

const Token = z.string().trim().max(500);

export const hostRoutes = {
  "GET /api/hosts": {
    summary: "List hosts",
    access: "member",
    response: z.object({ hosts: z.array(Host), next_cursor: NextCursor }),
  },
  "PATCH /api/hosts/{id}": {
    summary: "Rename a host",
    access: "member",
    body: z.strictObject({ name: Name }),
    response: z.object({ host: Host }),
  },
  "DELETE /api/hosts/{id}": { summary: "Revoke a host, and close its link at once", access: "member" },
  "POST /api/hosts/join-tokens": {
    summary: "Make a single-use token that pairs one host",
    access: "member",
    response: z.object({ token: z.string(), command: z.string(), expires_at: Seconds }),
  },
  "GET /api/hosts/pairings/{code}": {
    summary: "See which machine is asking to pair",
    access: "member",
    response: z.object({ pairing: Pairing }),
  },
  "POST /api/hosts/pairings/{code}/approve": {
    summary: "Pair that machine",
    access: "member",
    response: z.object({ host: Host }),
  },
  "POST /api/hosts/pairings/{code}/deny": {
    summary: "Turn that machine away",
    access: "member",
    response: Ok,
  },

  "POST /host/join": {
    summary: "Pair with a join token",
    access: "public",
    body: HostIdentity.extend({ token: Token }),
    response: z.object({ membership: Membership }),
  },
  "POST /host/pairings": {
    summary: "Ask to pair, and get a code for a member to approve",
    access: "public",
    body: HostIdentity,
    response: z.object({ pairing: Pairing, url: z.string(), poll_token: z.string() }),
  },
  "POST /host/pairings/poll": {
    summary: "Wait up to 20 seconds for the answer. `membership` is null while there is none",
    access: "public",
    body: z.object({ poll_token: Token }),
    response: z.object({ membership: Membership.nullable() }),
  },
  "GET /host/link": { summary: "The host's WebSocket", access: "host", socket: true },
} satisfies RouteTable;
