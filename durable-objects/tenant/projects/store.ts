import { and, eq, or } from "drizzle-orm";
import { notFound } from "../../../src/errors.ts";
import type { TenantContext } from "../context.ts";
import type { Actor } from "../members.ts";
import { type AgentRow, type ProjectRow, projects } from "../schema.ts";

export function projectOf(tenant: TenantContext, { projectId }: AgentRow): ProjectRow | undefined {
  return projectId ? tenant.db.select().from(projects).where(eq(projects.id, projectId)).get() : undefined;
}

export function findProject(tenant: TenantContext, actor: Actor, idOrName: string): ProjectRow | undefined {
  const matches = or(eq(projects.id, idOrName), eq(projects.name, idOrName));
  return tenant.db
    .select()
    .from(projects)
    .where(and(eq(projects.ownerId, actor.userId), matches))
    .get();
}

export function requireProject(tenant: TenantContext, actor: Actor, idOrName: string): ProjectRow {
  const project = findProject(tenant, actor, idOrName);
  if (!project) throw notFound("project");
  return project;
}
