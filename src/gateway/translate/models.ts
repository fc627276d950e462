// What a model refuses is known only by its name. An unknown one is sent what nearly all accept.

/** Models that only borrow Anthropic's format follow it as it was at this version. */
const BORROWED_VERSION = 4.5;

export function isClaude(model: string): boolean {
  return /claude/i.test(model);
}

/** 4.5 for `claude-haiku-4-5-20251001`. A Claude with no number is taken for the newest. */
function claudeVersion(model: string): number {
  if (!isClaude(model)) return BORROWED_VERSION;
  const [, major, minor = "0"] = /claude-(?:[a-z]+-)?(\d+)(?:[-.](\d)(?!\d))?/i.exec(model) ?? [];
  return major ? Number(`${major}.${minor}`) : Number.POSITIVE_INFINITY;
}

export function thinkingModeOf(model: string): "none" | "budget" | "adaptive" {
  const version = claudeVersion(model);
  return version < 3.7 ? "none" : version < 4.6 ? "budget" : "adaptive";
}

function gptVersion(model: string): number {
  return Number(/(?:^|\/)gpt-(\d(?:\.\d)?)(?!\d|.*chat)/.exec(model)?.[1] ?? 0);
}

function isOpenAiReasoner(model: string): boolean {
  return /(?:^|\/)o\d/.test(model) || gptVersion(model) >= 5;
}

/** Whether it takes `temperature` and `top_p`. */
export function takesSampling(model: string): boolean {
  return claudeVersion(model) < 4.7 && !isOpenAiReasoner(model);
}

export function takesReasoningEffort(model: string, hasTools: boolean): boolean {
  // These take the two together only in OpenAI's Responses API.
  if (hasTools && gptVersion(model) >= 5.4) return false;
  return isOpenAiReasoner(model) || /gpt-oss|gemini-2\.5/.test(model) || demandsThoughtSignatures(model);
}

export function demandsThoughtSignatures(model: string): boolean {
  return /gemini-[3-9]/.test(model);
}

export function isMistral(model: string): boolean {
  return /(?:mi[sx]|minis|magis|codes|devs|pix)tral/i.test(model);
}
