import * as z from "zod";
import { LIMITS } from "../limits.ts";
import { characters, Name, NextCursor, Seconds } from "./fields.ts";
import type { RouteTable } from "./route.ts";
import { VariableName } from "./variables.ts";

export const Secrets = z
  .array(VariableName)
  .max(LIMITS.secretsPerAgent)
  .meta({ description: "The variables that may enter the runner" });

const Project = z.object({
  id: z.string(),
  name: z.string(),
  purpose: z.string(),
  secrets: z.array(z.string()),
  variables: z.record(z.string(), z.string()).meta({ description: "Masked" }),
  agent_ids: z.array(z.string()),
  created_at: Seconds,
  updated_at: Seconds,
});
export type Project = z.infer<typeof Project>;

const ProjectChanges = z
  .strictObject({
    name: Name.refine((name) => !/^\.\.?$/.test(name), "must not be only dots"),
    purpose: characters(LIMITS.styleCharacters).meta({ description: "Added to its agents' instructions" }),
    secrets: Secrets,
  })
  .partial();
export type ProjectChanges = z.infer<typeof ProjectChanges>;

const ofOne = { access: "member", response: z.object({ project: Project }) } as const;

export const projectRoutes = {
  "GET /api/projects": {
    summary: "List your projects",
    access: "member",
    response: z.object({ projects: z.array(Project), next_cursor: NextCursor }),
  },
  "POST /api/projects": {
    summary: "Create a project",
    body: ProjectChanges.required({ name: true }),
    ...ofOne,
  },
  "GET /api/projects/{project}": { summary: "Get a project, by id or name", ...ofOne },
  "PATCH /api/projects/{project}": { summary: "Change a project", body: ProjectChanges, ...ofOne },
  "DELETE /api/projects/{project}": {
    summary: "Delete a project and its variables. Its agents stay",
    access: "member",
  },
} satisfies RouteTable;
