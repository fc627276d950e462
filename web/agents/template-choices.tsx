import { queryOptions } from "@tanstack/react-query";
import { Link } from "@tanstack/react-router";
import type { ReactNode } from "react";
import type { Template } from "../../src/api/agents.ts";
import { api } from "../api/client.ts";
import { Badge } from "../ui/badge.tsx";

export const templatesQuery = queryOptions({
  queryKey: ["templates"],
  queryFn: async (): Promise<Template[]> => (await api.call("GET /api/templates")).templates,
  staleTime: Infinity,
});

export function TemplateSummary({ template, title }: { template: Template; title: ReactNode }): ReactNode {
  return (
    <div className="flex h-full flex-col gap-1.5">
      <div className="flex flex-wrap items-center gap-x-2 gap-y-1">
        <h2 className="text-[0.9375rem] font-semibold">{title}</h2>
        {template.schedule && <Badge>On a schedule</Badge>}
      </div>
      <p className="text-[0.8125rem] text-pretty text-muted">{template.description}</p>
      {template.needs.length > 0 && (
        <p className="mt-auto pt-0.5 text-xs font-medium">Needs {template.needs.join(", ")}</p>
      )}
    </div>
  );
}

export function TemplateChoices({ templates }: { templates: Template[] }): ReactNode {
  return (
    <ul aria-label="Templates" className="grid gap-3 sm:grid-cols-2">
      {templates.map((template) => (
        <li key={template.name} className="card relative p-4 hover:border-accent">
          <TemplateSummary
            template={template}
            title={
              // The link covers its card.
              <Link
                to="/agents/new"
                search={{ template: template.name }}
                className="rounded-xs after:absolute after:inset-0"
              >
                {template.display_name}
              </Link>
            }
          />
        </li>
      ))}
    </ul>
  );
}
