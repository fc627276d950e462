import { useQuery } from "@tanstack/react-query";
import { useNavigate, useSearch } from "@tanstack/react-router";
import { Bot } from "lucide-react";
import type { ReactNode } from "react";
import type { Backend } from "../../src/api/backends.ts";
import { RefusalNotice } from "../agents/refusal-notice.tsx";
import { agentsQuery, backendsQuery, hostsQuery, setupQuery } from "../api/queries.ts";
import { UNTESTED } from "../backends/backend-mark.tsx";
import { mayRunUnisolated } from "../backends/traits.ts";
import { NoIsolationNote } from "../hosts/no-isolation.tsx";
import { Checklist } from "../setup/checklist.tsx";
import { DemoBadge } from "../setup/demo-badge.tsx";
import { Select } from "../ui/fields.tsx";
import { LogoMark } from "../ui/logo.tsx";
import { BUILTIN } from "./builtin.ts";
import { ChatHeader } from "./chat-header.tsx";
import { Composer } from "./composer.tsx";

interface OptionsProps {
  label: string;
  names: string[];
  backendOf: (name: string) => Backend | undefined;
}

function Options({ label, names, backendOf }: OptionsProps): ReactNode {
  if (names.length === 0) return null;
  return (
    <optgroup label={label}>
      {names.map((name) => (
        <option key={name} value={name}>
          {backendOf(name)?.tested === false ? `${name} (${UNTESTED.toLowerCase()})` : name}
        </option>
      ))}
    </optgroup>
  );
}

export function NewConversation(): ReactNode {
  const navigate = useNavigate();
  const chosen = useSearch({ from: "/signed-in/chat" }).agent ?? BUILTIN;
  const setup = useQuery(setupQuery);
  const agents = useQuery(agentsQuery).data ?? [];
  const backends = useQuery(backendsQuery).data ?? [];
  const hosts = useQuery(hostsQuery).data ?? [];

  function backendOf(model: string): Backend | undefined {
    const wanted = agents.find(({ name }) => name === model)?.backend ?? model;
    return backends.find(({ name }) => name === wanted);
  }

  const agentNames = agents.map(({ name }) => name);
  const unusedBackends = backends.flatMap(({ name, disabled }) =>
    disabled || agentNames.includes(name) ? [] : [name],
  );
  const listed = agentNames.includes(chosen) || unusedBackends.includes(chosen);
  const agent = agents.find(({ name }) => name === chosen);
  const demo = agent ? agent.demo : setup.data?.model.source === "demo";
  const backend = backendOf(chosen);
  const unisolated = agent ? agent.engine === "process" : backend && mayRunUnisolated(backend, hosts);

  return (
    <>
      <ChatHeader title="New conversation" />
      <div className="relative flex min-h-0 flex-1 overflow-y-auto">
        {!setup.isPending && (
          <div className="m-auto w-full max-w-xl px-4 py-5">
            <div className="flex flex-col items-center text-center">
              <LogoMark className="mb-4 size-12 max-sm:hidden" />
              <h2 className="text-xl font-semibold tracking-tight sm:text-2xl">
                {setup.data?.first_message === false ? "Welcome to Rockpool" : "What shall we work on?"}
              </h2>
              <p className="mt-1.5 text-muted wrap-anywhere">
                {chosen === BUILTIN ? "Your agent" : chosen} wakes on your host when you write to it.
              </p>
            </div>
            {setup.data && <Checklist setup={setup.data} hasAgent={agent !== undefined} />}
          </div>
        )}
      </div>
      <div className="mx-auto w-full max-w-3xl space-y-2 px-3 pb-3 sm:px-6 sm:pb-5">
        <Composer
          destination={{ model: chosen }}
          agentId={agent?.id}
          onSent={(id) => navigate({ to: "/chat/$id", params: { id } })}
          notice={agent && <RefusalNotice agent={agent} />}
        >
          <div className="relative min-w-0">
            <Bot className="pointer-events-none absolute top-2 left-2 size-4 text-muted" />
            <Select
              aria-label="Agent"
              value={chosen}
              onChange={(event) =>
                navigate({ to: "/chat", search: { agent: event.target.value }, replace: true })
              }
              className="field-sizing-content h-8 max-w-full rounded-lg pl-8 text-[0.8125rem] font-medium hover:bg-wash"
            >
              {!listed && <option value={chosen}>{chosen}</option>}
              <Options label="Your agents" names={agentNames} backendOf={backendOf} />
              <Options label="New agent from a backend" names={unusedBackends} backendOf={backendOf} />
            </Select>
          </div>
          {demo && <DemoBadge />}
        </Composer>
        {unisolated && <NoIsolationNote />}
      </div>
    </>
  );
}
