import type { Handlers } from "../http/router.ts";

export const projectHandlers = {
  "GET /api/projects": async ({ tenant }) => ({
    projects: await tenant.ask("listProjects"),
    next_cursor: null,
  }),
  "POST /api/projects": async ({ tenant, body }) => ({
    project: await tenant.askOnce("createProject", body),
  }),
  "GET /api/projects/{project}": async ({ tenant, params }) => ({
    project: await tenant.ask("getProject", params.project),
  }),
  "PATCH /api/projects/{project}": async ({ tenant, params, body }) => ({
    project: await tenant.askOnce("changeProject", { ...params, changes: body }),
  }),
  "DELETE /api/projects/{project}": ({ tenant, params }) => tenant.askOnce("deleteProject", params.project),
} satisfies Partial<Handlers>;
