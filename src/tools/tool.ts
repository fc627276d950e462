import * as z from "zod";
import type { Permission } from "../policy/policy.ts";

export const Risk = z.enum(["low", "medium", "high"]);
export type Risk = z.infer<typeof Risk>;

/** The least privileged first, in step with the profiles that admit them. */
export const Tier = z.enum(["pure", "local_state", "network", "operator_sensitive"]);
export type Tier = z.infer<typeof Tier>;

export const Effect = z.enum(["read", "write", "execute", "network", "ask", "agents", "schedules"]);

export const SafetyTag = z.enum(["untrusted_output", "destructive", "sends_data", "spends_budget", "waits"]);

export interface ToolSpec<Input extends z.ZodObject = z.ZodObject> {
  name: string;
  /** For the model, and for people. */
  description: string;
  input: Input;
  /** A `runner` tool is the built-in agent's own. A `platform` tool is served to every runtime, over MCP. */
  runs_in: "runner" | "platform";
  effects: z.infer<typeof Effect>[];
  /** Of its mildest use. Its arguments may raise it. */
  risk: Risk;
  tier: Tier;
  safety_tags: z.infer<typeof SafetyTag>[];
  permission?: Permission;
}

export type ToolClass = Omit<ToolSpec, "name" | "runs_in" | "description" | "input">;

type Described = Record<string, Omit<ToolSpec, "name" | "runs_in">>;

export type Tools<Table extends Described> = {
  [Name in keyof Table]: ToolSpec<Table[Name]["input"]> & { name: Name };
};

export function toolsOf<Table extends Described>(runs_in: ToolSpec["runs_in"], table: Table): Tools<Table> {
  return Object.fromEntries(
    Object.entries(table).map(([name, tool]) => [name, { name, runs_in, ...tool }]),
  ) as Tools<Table>;
}

export function inputSchemaOf({ input }: Pick<ToolSpec, "input">): Record<string, unknown> {
  const { $schema: _dialect, ...schema } = z.toJSONSchema(input, { io: "input" });
  return schema;
}
