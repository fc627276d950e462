/** The variables behind an agent that has chosen no `provider/model`. */
export const MODEL_VARIABLES = ["LLM_BASE_URL", "LLM_API_KEY", "LLM_MODEL"] as const;

/** A `provider/model` for such agents, in place of those three. */
export const DEFAULT_MODEL_VARIABLE = "DEFAULT_MODEL";
