import { BUILTIN_BACKEND } from "../../src/api/backends.ts";
import type { AgentSpec } from "../../src/protocol/frames.ts";
import type { Launch } from "../engines/engine.ts";

/** A runner's command and whole environment. Nothing of the daemon's own environment is in it. */
export function describeRunner(spec: AgentSpec, gatewayUrl: string, token: string): Launch["describe"] {
  return (place) => {
    const given: Record<string, string> = {
      HOME: place.home,
      PORT: String(place.port),
      LLM_BASE_URL: `${gatewayUrl}/v1`,
      LLM_API_KEY: token,
      LLM_MODEL: spec.model,
    };
    const fill = (template: string): string =>
      template.replace(/\$\{(\w+)\}/g, (whole, name: string) =>
        Object.hasOwn(given, name) ? String(given[name]) : whole,
      );
    const { name, cmd = [], extra_env, api_key_env } = spec.backend;
    const extra = Object.fromEntries(Object.entries(extra_env).map(([key, value]) => [key, fill(value)]));
    return {
      command: name === BUILTIN_BACKEND ? [place.node, place.builtinAgent] : cmd.map(fill),
      env: { PATH: place.path, ...extra, ...(api_key_env && { [api_key_env]: token }), ...given },
    };
  };
}

/** The header by which a backend can tell the daemon from anything else that finds its port. */
export function runnerHeaders({ backend }: AgentSpec, token: string): Record<string, string> {
  return { [backend.api_key_header]: `${backend.api_key_scheme} ${token}`.trim() };
}
