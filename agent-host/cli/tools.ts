import { type Command, Option } from "commander";
import { type Capability, type CapabilityQuery, capabilityRoutes } from "../../src/api/capabilities.ts";
import { api } from "./credentials.ts";
import { pick } from "./input.ts";
import { type JsonOption, jsonCommand, print, printFields, printJson, printTable, show } from "./output.ts";
import { policyFields } from "./policy-options.ts";

const FILTERS = capabilityRoutes["GET /api/capabilities"].query.shape;
const AGENT_OPTION = [
  "--agent <agent>",
  "only this agent's tools, with what its grant makes of each",
] as const;

interface ToolOptions extends JsonOption, Omit<CapabilityQuery, "runs_in" | "safety_tag"> {
  runsIn?: CapabilityQuery["runs_in"];
  safetyTag?: CapabilityQuery["safety_tag"];
}

async function list({ json, runsIn, safetyTag, ...filters }: ToolOptions): Promise<void> {
  if (filters.decision && !filters.agent)
    throw new Error("A decision comes from an agent's grant. Add --agent.");
  const query = { ...filters, runs_in: runsIn, safety_tag: safetyTag };
  show(await api().call("GET /api/capabilities", { query }), { json }, ({ capabilities, grant }) => {
    printTable(
      capabilities.map(({ name, runs_in, risk, tier, effects, decision, reasons }) => ({
        name,
        "runs in": runs_in,
        risk,
        tier,
        ...(grant ? { decision, why: reasons.join(" ") || null } : { effects: effects.join(", ") || null }),
      })),
      "No tool matches.",
    );
    if (!grant) return;
    print("");
    printFields(policyFields({ limits: grant.limits }));
  });
}

function printTool({ capability: tool }: { capability: Capability }): void {
  print(`${tool.name}: ${tool.description}\n`);
  printFields({
    "runs in": tool.runs_in,
    risk: tool.risk,
    tier: tool.tier,
    effects: tool.effects.join(", "),
    "safety tags": tool.safety_tags.join(", "),
    permission: tool.permission,
    decision: tool.decision,
    why: tool.reasons.join(" "),
  });
  print("");
  printJson(tool.input_schema);
}

export function addToolCommands(program: Command): void {
  const tools = program.command("tools").description("list the tools, and what an agent may do with each");
  const listing = jsonCommand(tools, "list", "list the tools").option(...AGENT_OPTION);
  for (const filter of ["decision", "runs_in", "effect", "risk", "tier", "safety_tag"] as const) {
    const option = new Option(`--${filter.replace("_", "-")} <value>`, "only these");
    listing.addOption(option.choices(FILTERS[filter].unwrap().options));
  }
  listing.action(list);
  jsonCommand(tools, "show <name>", "show a tool and its arguments")
    .option(...AGENT_OPTION)
    .action(async (name: string, { agent, json }: ToolOptions) => {
      const { capabilities } = await api().call("GET /api/capabilities", { query: { agent } });
      const withIds = capabilities.map((capability) => ({
        id: capability.name,
        name: capability.name,
        capability,
      }));
      show({ capability: pick(withIds, name, "tool").capability }, { json }, printTool);
    });
}
