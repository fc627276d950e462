import type { Command } from "commander";
import type { Agent, AgentChanges } from "../../src/api/agents.ts";
import { DEFAULT_BUDGET } from "../../src/budgets/default.ts";
import {
  type BudgetOptions,
  budgetOptions,
  budgetText,
  changedBudget,
  dollarLimit,
  hasBudgetOptions,
  type Limit,
} from "./budget-options.ts";
import { commaList, decimal, orEmpty, wholeNumber } from "./input.ts";

export interface ModelOptions {
  model?: string;
  fallback?: string[];
  embeddingModel?: string;
  temperature?: number | "";
  maxTokens?: number | "";
  callsOutsideTurns?: boolean;
  budget?: Limit | "default";
  budgetRequests?: Limit;
  budgetWindow?: string;
  budgetBehavior?: BudgetOptions["behavior"];
}

type Current = Pick<Agent, "models" | "budget" | "budget_is_default">;

const NEW_AGENT: Current = { models: null, budget: DEFAULT_BUDGET, budget_is_default: true };

export const MODEL_OPTION_NAMES = {
  "models.primary": "--model",
  "models.fallback": "--fallback",
  "models.embedding": "--embedding-model",
  temperature: "--temperature",
  max_tokens: "--max-tokens",
  "budget.limit_usd": "--budget",
  "budget.max_requests": "--budget-requests",
  "budget.window": "--budget-window",
};

export function withModelOptions(command: Command): Command {
  command
    .option("--model <provider/model>", 'such as openai/gpt-5-mini. "" goes back to your default')
    .option(
      "--fallback <models>",
      'tried in order when it fails, as a/x,b/y. "" for none',
      (typed, earlier: string[] = []) => [...earlier, ...commaList(typed)],
    )
    .option("--embedding-model <model>", 'for its embeddings. "" for none')
    .option("--temperature <n>", '0 to 2, for calls that name none. "" unsets it', orEmpty(decimal))
    .option("--max-tokens <n>", 'caps each call\'s output. "" unsets it', orEmpty(wholeNumber))
    .option("--calls-outside-turns", "let it call models while it has no turn")
    .option("--no-calls-outside-turns", "forbid that")
    .option("--budget <dollars>", "the most to spend in a window, or none, or default", (typed) =>
      typed === "default" ? typed : dollarLimit(typed),
    );
  for (const option of budgetOptions("budget-")) command.addOption(option);
  return command;
}

function modelsOf(
  { models }: Current,
  { model, fallback, embeddingModel }: ModelOptions,
): AgentChanges["models"] {
  if ((model ?? fallback ?? embeddingModel) === undefined) return undefined;
  const fallbacks = fallback ?? models?.fallback;
  const changed = {
    primary: (model ?? models?.primary) || undefined,
    fallback: fallbacks?.length ? fallbacks : undefined,
    embedding: (embeddingModel ?? models?.embedding) || undefined,
  };
  return Object.values(changed).some(Boolean) ? changed : null;
}

function budgetOf(current: Current, options: ModelOptions): AgentChanges["budget"] {
  const { budget: usd, budgetRequests: requests, budgetWindow: window, budgetBehavior: behavior } = options;
  const hasMore = hasBudgetOptions({ requests, window, behavior });
  if (usd === "default") {
    if (hasMore) throw new Error("The default budget cannot be changed. Give --budget in dollars.");
    return usd;
  }
  if (usd === "none" && !hasMore) return null;
  return usd || hasMore ? changedBudget(current, { usd, requests, window, behavior }) : undefined;
}

/** The API replaces `models` and `budget` whole, so what the options leave out is taken from the agent. */
export function modelChanges(options: ModelOptions, current = NEW_AGENT): AgentChanges {
  return {
    models: modelsOf(current, options),
    budget: budgetOf(current, options),
    temperature: options.temperature === "" ? null : options.temperature,
    max_tokens: options.maxTokens === "" ? null : options.maxTokens,
    calls_outside_turns: options.callsOutsideTurns,
  };
}

export function modelFields(agent: Agent): Record<string, string | number | null | undefined> {
  return {
    budget: budgetText(agent.budget, agent.budget_is_default),
    fallback: agent.models?.fallback?.join(", "),
    "embedding model": agent.models?.embedding,
    temperature: agent.temperature,
    "max tokens": agent.max_tokens,
    "calls outside turns": agent.calls_outside_turns ? "allowed" : "forbidden",
  };
}
