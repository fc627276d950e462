import * as z from "zod";
import { Question } from "../api/approvals.ts";
import { characters, Name } from "../api/fields.ts";
import { ScheduleFields } from "../api/schedules.ts";
import { TypedMessage } from "../api/turns.ts";
import { LIMITS } from "../limits.ts";
import { Autonomy, Permission } from "../policy/policy.ts";
import { type ToolClass, toolsOf } from "./tool.ts";

const AgentName = Name.describe("An agent's name or id");
const OfSchedule = z.strictObject({ id: z.string().max(64) });

const readsSchedules: ToolClass = {
  effects: ["read"],
  risk: "low",
  tier: "operator_sensitive",
  safety_tags: [],
  permission: "agent:schedule",
};
const changesSchedules: ToolClass = { ...readsSchedules, effects: ["schedules"], risk: "medium" };
const startsSchedules: ToolClass = { ...changesSchedules, safety_tags: ["spends_budget"] };

export const PLATFORM_TOOLS = toolsOf("platform", {
  web_search: {
    description: "Search the web, and get titles, URLs and excerpts.",
    input: z.strictObject({
      query: z.string().trim().min(1).max(400),
      count: z.number().int().min(1).max(20).optional(),
    }),
    effects: ["network"],
    risk: "low",
    tier: "network",
    safety_tags: ["untrusted_output"],
  },
  ask_user: {
    description: "Ask the user a question, and wait for the answer. Offer options where you can.",
    input: Question,
    effects: ["ask"],
    risk: "low",
    tier: "pure",
    safety_tags: ["waits"],
  },
  spawn_agent: {
    description:
      "Create a child agent with its own workspace. It has at most your permissions, and spends your budget. Give it work with `ask_agent`.",
    input: z.strictObject({
      name: Name,
      instructions: characters(LIMITS.instructionsCharacters).optional(),
      backend: Name.optional().describe("`builtin` unless given"),
      autonomy: Autonomy.optional(),
      permissions: z.array(Permission).max(Permission.options.length).optional(),
    }),
    effects: ["agents"],
    risk: "medium",
    tier: "operator_sensitive",
    safety_tags: ["spends_budget"],
    permission: "agent:spawn",
  },
  list_agents: {
    description: "List the agents, with who spawned whom.",
    input: z.strictObject({}),
    effects: ["read"],
    risk: "low",
    tier: "operator_sensitive",
    safety_tags: [],
  },
  ask_agent: {
    description: "Give another agent a task, and wait for its reply. It sees nothing of this conversation.",
    input: z.strictObject({ agent: AgentName, message: TypedMessage }),
    effects: ["agents"],
    risk: "medium",
    tier: "operator_sensitive",
    safety_tags: ["spends_budget", "waits", "untrusted_output"],
  },
  despawn_agent: {
    description: "Stop and remove an agent that you spawned, with all that it spawned.",
    input: z.strictObject({ agent: AgentName }),
    effects: ["agents"],
    risk: "medium",
    tier: "operator_sensitive",
    safety_tags: ["destructive"],
    permission: "agent:spawn",
  },
  create_schedule: {
    description: "Have an agent sent a message on a `cron` schedule, or once at `run_at`.",
    input: ScheduleFields.extend({
      agent: AgentName.optional().describe("Yourself, or one that you spawned"),
    }),
    ...startsSchedules,
  },
  list_schedules: { description: "List the schedules.", input: z.strictObject({}), ...readsSchedules },
  get_schedule: {
    description: "Get a schedule, with its latest runs.",
    input: OfSchedule,
    ...readsSchedules,
  },
  update_schedule: {
    description: "Change a schedule. What is left out stays.",
    input: OfSchedule.extend(ScheduleFields.partial().shape),
    ...startsSchedules,
  },
  pause_schedule: { description: "Pause a schedule.", input: OfSchedule, ...changesSchedules },
  resume_schedule: { description: "Resume a paused schedule.", input: OfSchedule, ...startsSchedules },
  delete_schedule: {
    description: "Delete a schedule.",
    input: OfSchedule,
    ...changesSchedules,
    safety_tags: ["destructive"],
  },
});

export type PlatformToolName = keyof typeof PLATFORM_TOOLS;
export type PlatformInput<Name extends PlatformToolName> = z.output<(typeof PLATFORM_TOOLS)[Name]["input"]>;

export function isPlatformTool(name: string): name is PlatformToolName {
  return Object.hasOwn(PLATFORM_TOOLS, name);
}
