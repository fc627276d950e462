import { postgresOf } from "../env.ts";
import type { Handlers } from "../http/router.ts";
import { memberNames } from "./history.ts";

export const budgetHandlers = {
  "GET /api/budgets": async ({ c, tenant }) => {
    const statuses = await tenant.ask("listBudgets");
    const userIds = statuses.filter(({ scope }) => scope === "member").map(({ id }) => id);
    const names = (await memberNames(postgresOf(c), userIds)).set(tenant.id, "Whole tenant");
    return {
      budgets: statuses.map((status) => ({ ...status, name: names.get(status.id) ?? status.name })),
      next_cursor: null,
    };
  },

  "PUT /api/budgets/tenant": async ({ tenant, body }) => {
    await tenant.ask("setTenantBudget", body.budget);
    return body;
  },

  "PUT /api/budgets/members/{user}": async ({ tenant, params, body }) => {
    await tenant.ask("setMemberBudget", { ...params, ...body });
    return body;
  },

  "GET /api/settings": async ({ tenant }) => ({ settings: await tenant.ask("getSettings") }),

  "PATCH /api/settings": async ({ tenant, body }) => ({ settings: await tenant.ask("changeSettings", body) }),

  "GET /api/prices": async ({ tenant }) => ({ prices: await tenant.ask("listPrices"), next_cursor: null }),

  "PUT /api/prices": async ({ tenant, body }) => {
    await tenant.ask("setPrice", body);
    return { price: body };
  },

  "DELETE /api/prices": ({ tenant, query }) => tenant.askOnce("removePrice", query.model),
} satisfies Partial<Handlers>;
