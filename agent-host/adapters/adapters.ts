import { join } from "node:path";
import type { AdapterFor } from "./adapter.ts";
import { builtinAdapter } from "./builtin.ts";
import { openAiAdapter } from "./openai.ts";

export function createAdapters(agentFolder: (agentId: string) => string): AdapterFor {
  return (spec) =>
    spec.backend.adapter === "events"
      ? builtinAdapter(spec)
      : // Beside the home and not in it, so that the daemon opens no file that the agent could replace.
        openAiAdapter(spec, join(agentFolder(spec.id), "sessions"));
}
