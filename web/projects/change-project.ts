import type { Project, ProjectChanges } from "../../src/api/projects.ts";
import { refresh } from "../api/cache.ts";
import { api } from "../api/client.ts";

export async function changeProject({ id }: Project, body: ProjectChanges): Promise<void> {
  await api.call("PATCH /api/projects/{project}", { params: { project: id }, body });
  await refresh("projects");
}

/** Lets a variable enter the runners of the project's agents, or stops that. */
export function setGranted(project: Project, name: string, isGranted: boolean): Promise<void> {
  const others = project.secrets.filter((other) => other !== name);
  return changeProject(project, { secrets: isGranted ? [...others, name] : others });
}
