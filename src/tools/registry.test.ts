import { expect, test } from "vitest";
import { TOOLS } from "./registry.ts";
import { inputSchemaOf } from "./tool.ts";

function row(tool): string {
  const { properties, required = [] } = inputSchemaOf(tool);
  const fields = Object.keys(properties).map((field) => (required.includes(field) ? field : `${field}?`));
  const { name, description, effects, risk, tier, safety_tags, permission } = tool;
  const cells = [`\`${name} {${fields.join(", ")}}\``, description, effects.join(", "), risk, tier];
  return `| ${[...cells, safety_tags.join(", "), permission ?? ""].join(" | ")} |`;
}

function table(runsIn: string): string {
  const rows = TOOLS.filter(({ runs_in }) => runs_in === runsIn).map(row);
  return [
    "| Tool | What the model is told | Effects | Risk | Tier | Safety tags | Permission |",
    `${"| --- ".repeat(7)}|`,
    ...rows,
  ].join("\n");
}

test("the manual's list of tools is the registry's", async () => {
  const page = [
    "# The list of tools",
    "This page is made from `src/tools/` by `npm test -- registry -u`. The risk is that of a tool's mildest use.\nSee [Tools](tools.md) for how each behaves, and [Policy](policy.md) for what the columns decide.",
    "## The built-in agent's own",
    table("runner"),
    "## Platform tools, for every runtime",
    table("platform"),
  ];
  await expect(`${page.join("\n\n")}\n`).toMatchFileSnapshot("../../docs/tool-list.md");
});
