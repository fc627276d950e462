import { type Command, Option } from "commander";
import type { Approval, ApprovalQuery } from "../../src/api/approvals.ts";
import { ApprovalStatus } from "../../src/turns/events.ts";
import { approvalText, chosenAnswer, howToAnswer } from "./approval-text.ts";
import { api } from "./credentials.ts";
import { type JsonOption, jsonCommand, localTime, print, printFields, printTable, show } from "./output.ts";
import { noteMore, paged } from "./paging.ts";
import { namingOptions } from "./refusals.ts";

async function list({ json, all, ...filters }: Partial<ApprovalQuery> & JsonOption & { all?: boolean }) {
  const query = { ...filters, status: filters.status ?? (all ? undefined : "pending") } as const;
  const answer = await api()
    .call("GET /api/approvals", { query })
    .catch(namingOptions({ limit: "--limit" }));
  show(answer, { json }, ({ approvals, next_cursor }) => {
    printTable(
      approvals.map((approval) => ({
        id: approval.id,
        asked: localTime(approval.created_at),
        agent: approval.agent,
        status: approval.status,
        tool: approval.tool,
        request: approval.question ?? approval.arguments,
      })),
      query.status === "pending" ? "Nothing waits for you. Add --all for past approvals." : "No approvals.",
    );
    noteMore(next_cursor);
  });
}

function printApproval({ approval }: { approval: Approval }): void {
  print(`${approvalText(approval)}\n`);
  printFields({
    status: approval.status,
    [approval.status === "denied" ? "reason" : "answer"]: approval.answer,
    asked: localTime(approval.created_at, { withSeconds: true }),
    answered: localTime(approval.answered_at, { withSeconds: true }),
    "answered by": approval.answered_by,
    turn: approval.turn_id,
  });
  if (approval.status === "pending") print(howToAnswer(approval));
}

export function addApprovalCommands(program: Command): void {
  const approvals = program.command("approvals").description("see and answer what agents ask");
  paged(jsonCommand(approvals, "list", "list those that wait for you, the latest first"))
    .option("--all", "also those of the last seven days that are settled")
    .addOption(new Option("--status <status>", "only these").choices(ApprovalStatus.options))
    .option("--agent <agent>", "only this agent's")
    .option("--turn <id>", "only this turn's")
    .action(list);
  jsonCommand(approvals, "show <id>", "show one, with its exact arguments").action(
    async (id: string, options: JsonOption) =>
      show(await api().call("GET /api/approvals/{id}", { params: { id } }), options, printApproval),
  );
  jsonCommand(approvals, "approve <id>", "let a tool call run")
    .option("--always", "and let the agent make such calls without asking")
    .action(async (id: string, { always, json }: JsonOption & { always?: boolean }) =>
      show(
        await api().call("POST /api/approvals/{id}/approve", { params: { id }, body: { always } }),
        { json },
        ({ approval }) =>
          print(
            always ? `Approved. ${approval.agent} may now use: ${approval.always.join(", ")}` : "Approved.",
          ),
      ),
    );
  jsonCommand(approvals, "deny <id>", "refuse a tool call, or decline a question")
    .option("--reason <text>", "what the agent is told")
    .action(async (id: string, { reason, json }: JsonOption & { reason?: string }) =>
      show(
        await api()
          .call("POST /api/approvals/{id}/deny", { params: { id }, body: { reason } })
          .catch(namingOptions({ reason: "--reason" })),
        { json },
        () => print("Denied."),
      ),
    );
  jsonCommand(
    approvals,
    "answer <id> <answer...>",
    "answer a question, in words or by an option's number",
  ).action(async (id: string, words: string[], options: JsonOption) => {
    const [client, params] = [api(), { id }];
    const { approval } = await client.call("GET /api/approvals/{id}", { params });
    const answer = chosenAnswer(approval, words.join(" "));
    show(await client.call("POST /api/approvals/{id}/answer", { params, body: { answer } }), options, () =>
      print(`Answered: ${answer}`),
    );
  });
}
