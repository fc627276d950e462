// Stands in for the Claude Agent SDK's module. It fails, unless the prompt asks for a scripted reply.
const sessions = new Set();

export const getSessionInfo = async (id) => (sessions.has(id) ? { sessionId: id } : undefined);

const delta = (fields, parent_tool_use_id = null) => ({
  type: "stream_event",
  parent_tool_use_id,
  event: { type: "content_block_delta", delta: fields },
});
const whole = (type, block) => ({ type, parent_tool_use_id: null, message: { content: [block] } });

export async function* query({ prompt, options }) {
  const { sessionId, resume, persistSession, systemPrompt } = options;
  yield { type: "system", subtype: "init" };
  if (!prompt.endsWith("Scripted")) {
    yield { type: "result", subtype: "success", is_error: true, result: "Out of memory" };
    throw new Error("Claude Code returned an error result");
  }
  if (sessionId) sessions.add(sessionId);
  const text = JSON.stringify({ sessionId, resume, persistSession, append: systemPrompt.append });
  yield delta({ thinking: "Hm" });
  yield whole("assistant", { type: "tool_use", id: "t1", name: "Bash", input: { command: "ls" } });
  yield delta({ text: "A subagent's words" }, "t1");
  yield whole("user", { type: "tool_result", tool_use_id: "t1", content: [{ type: "text", text: "a.txt" }] });
  yield delta({ text });
  yield whole("assistant", { type: "text", text });
  yield { type: "result", subtype: "success", is_error: false, stop_reason: "end_turn", result: text };
}
