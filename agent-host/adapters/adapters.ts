import type { BackendDefinition } from "../../src/backends/definition.ts";
import type { AgentSpec } from "../../src/protocol/frames.ts";
import type { Adapter, AdapterFor } from "./adapter.ts";
import { builtinAdapter } from "./builtin.ts";
import { commandAdapter } from "./command.ts";
import { openAiAdapter } from "./openai.ts";
import { webhookAdapter } from "./webhook.ts";

/** `folder` holds the agent's home. What is kept there is beside the home, where the agent cannot replace it. */
const ADAPTERS: Record<BackendDefinition["adapter"], (spec: AgentSpec, folder: string) => Adapter> = {
  openai: openAiAdapter,
  webhook: webhookAdapter,
  command: commandAdapter,
  events: builtinAdapter,
};

export function createAdapters(agentFolder: (agentId: string) => string): AdapterFor {
  return (spec) => ADAPTERS[spec.backend.adapter](spec, agentFolder(spec.id));
}
