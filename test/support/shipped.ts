import { fileURLToPath } from "node:url";
import { placeInside } from "../../agent-host/engines/inside.ts";
import { CATALOGUE } from "../../src/backends/catalogue.ts";
import type { Account } from "./account.ts";

export const standInPath = (name: string) => fileURLToPath(new URL(`stand-ins/${name}`, import.meta.url));

export function shipped(name: string) {
  return CATALOGUE.find(({ definition }) => definition.name === name).definition;
}

/** A definition as it is, but for running a stand-in in place of its image's program. */
export function withStandIn(runtime: string, definition = shipped(runtime)) {
  const { image: _image, shipped_dockerfile: _dockerfile, ...rest } = definition;
  const program = [
    process.execPath,
    standInPath("main.mjs"),
    runtime,
    rest.mount_target,
    placeInside(rest).home,
  ];
  return rest.adapter === "command"
    ? { ...rest, message_cmd: [...program, ...rest.message_cmd.slice(1)] }
    : { ...rest, entrypoint: program };
}

export function addStandIn(account: Account, runtime: string, fields = {}) {
  return account.api.call("POST /api/backends", { body: { ...withStandIn(runtime), ...fields } });
}

/** An entry with the fields of agent-stack's backends.json, and no others. */
export function agentStackEntry(name: string, fields = {}) {
  return {
    name,
    display_name: name.toUpperCase(),
    image: `example/${name}:latest`,
    container_prefix: `stack-${name}`,
    internal_port: 17_000,
    health_path: "/health",
    ready_path: "/v1/models",
    extra_models: [`${name}/main`],
    api_key_header: "Authorization",
    api_key_scheme: "Bearer",
    mount_target: "/srv/state",
    extra_env: {},
    user_overridable_env: ["LLM_BASE_URL", "LLM_API_KEY", "LLM_MODEL"],
    templated_files: [],
    cmd: ["serve"],
    user: "root",
    chown_uid: 0,
    chown_gid: 0,
    extra_hosts: {},
    extra_networks: [],
    dns: [],
    default_idle_seconds: 900,
    ...fields,
  };
}
