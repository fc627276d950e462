import * as z from "zod";
import { durationMs, LONGEST_WINDOW_DAYS } from "../budgets/window.ts";
import { Policy } from "../policy/policy.ts";
import { NextCursor, Seconds } from "./fields.ts";
import type { RouteTable } from "./route.ts";

function isWindow(text: string): boolean {
  const span = durationMs(text) ?? 0;
  return span >= 1_000 && span <= LONGEST_WINDOW_DAYS * 86_400_000;
}

export const Budget = z
  .strictObject({
    limit_usd: z.number().min(0.000_001).max(1_000_000).nullish(),
    max_requests: z.number().int().min(1).max(1_000_000_000).nullish(),
    window: z
      .string()
      .refine(isWindow, `must be a span from 1s to ${LONGEST_WINDOW_DAYS}d, such as 24h`)
      .meta({ description: "It rolls: spending stops counting once it is this old" }),
    behavior: z.enum(["hard_stop", "rate_limit", "soft_alert"]).default("hard_stop"),
  })
  .refine(
    (budget) => budget.limit_usd || budget.max_requests,
    "must have `limit_usd`, `max_requests` or both",
  );
export type Budget = z.infer<typeof Budget>;

const BudgetStatus = z.object({
  scope: z.enum(["agent", "member", "tenant"]),
  id: z.string().meta({ description: "The agent's, user's or tenant's" }),
  name: z.string(),
  budget: Budget,
  is_default: z.boolean(),
  spent_usd: z.number().meta({ description: "Within the window" }),
  reserved_usd: z.number().meta({ description: "Held for calls in progress" }),
  requests: z.number().meta({ description: "Those that count toward `max_requests`" }),
  used: z.number().meta({ description: "The larger share of its two limits, where 1 is all of it" }),
  alert: z
    .literal([80, 100])
    .nullable()
    .meta({ description: "100 also while it has too little left for a call" }),
  frees_at: Seconds.nullable().meta({ description: "When the window next gives something back" }),
});
export type BudgetStatus = z.infer<typeof BudgetStatus>;

const BudgetChange = z.strictObject({ budget: Budget.nullable() });

export const AUDIT_DAYS = 90;

const Settings = z.strictObject({
  spending_stopped: z.boolean().meta({ description: "Refuses every model call, and ends those in progress" }),
  keep_prompts: z
    .boolean()
    .meta({ description: "Keeps requests and replies in the audit. Turning it off erases them" }),
  audit_days: z.number().int().min(1).max(AUDIT_DAYS).meta({ description: "How long audit events are kept" }),
  policy: Policy.meta({ description: "Tightens every agent's grant. It is replaced whole" }),
});
export type TenantSettings = z.infer<typeof Settings>;

export const budgetRoutes = {
  "GET /api/budgets": {
    summary: "The budgets that bind you, and how much of each is used. Admins see all",
    access: "member",
    response: z.object({ budgets: z.array(BudgetStatus), next_cursor: NextCursor }),
  },
  "PUT /api/budgets/tenant": {
    summary: "Set the tenant's budget, or remove it with null",
    access: "member",
    body: BudgetChange,
    response: BudgetChange,
  },
  "PUT /api/budgets/members/{user}": {
    summary: "Set a member's budget, by user id or `me`, or remove it with null",
    access: "member",
    body: BudgetChange,
    response: BudgetChange,
  },
  "GET /api/settings": {
    summary: "The tenant's spending switch, audit settings and policy",
    access: "member",
    response: z.object({ settings: Settings }),
  },
  "PATCH /api/settings": {
    summary: "Stop or resume all spending, or change the policy or what the audit keeps",
    access: "member",
    body: Settings.partial(),
    response: z.object({ settings: Settings }),
  },
} satisfies RouteTable;
