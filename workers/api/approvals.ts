import { originOf } from "../env.ts";
import type { Handlers } from "../http/router.ts";

export const approvalHandlers = {
  "GET /api/approvals": ({ tenant, query }) => tenant.ask("listApprovals", query),
  "GET /api/approvals/{id}": async ({ tenant, params }) => ({
    approval: await tenant.ask("getApproval", params.id),
  }),
  // An answer counts once, so sending it again through a restart can at worst be told that it was already given.
  "POST /api/approvals/{id}/approve": async ({ tenant, params, body }) => ({
    approval: await tenant.ask("approve", { ...params, ...body }),
  }),
  "POST /api/approvals/{id}/deny": async ({ tenant, params, body }) => ({
    approval: await tenant.ask("deny", { ...params, ...body }),
  }),
  "POST /api/approvals/{id}/answer": async ({ tenant, params, body }) => ({
    approval: await tenant.ask("answer", { ...params, ...body }),
  }),

  "GET /api/push/subscriptions": async ({ tenant }) => ({
    ...(await tenant.ask("listPushSubscriptions")),
    next_cursor: null,
  }),
  "POST /api/push/subscriptions": async ({ c, tenant, body }) => ({
    subscription: await tenant.ask("subscribeToPush", { ...body, origin: originOf(c) }),
  }),
  "POST /api/push/subscriptions/{id}/test": ({ tenant, params }) =>
    tenant.askOnce("testPush", params.id).then(() => ({ ok: true })),
  "DELETE /api/push/subscriptions/{id}": ({ tenant, params }) =>
    tenant.askOnce("unsubscribeFromPush", params.id),
} satisfies Partial<Handlers>;
