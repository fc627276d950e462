import type { IncomingMessage, ServerResponse } from "node:http";
import { messageOf } from "../../src/errors.ts";
import { parseObject } from "../../src/gateway/json.ts";
import type { Asker, CloudTools } from "./cloud-tools.ts";
import { TOOL_CALL_HEADER } from "./contract.ts";

/** HTTP clients give up on a server that is silent for minutes. JSON may begin with spaces. */
const SPACE_MS = 15_000;
const INTERNAL_ERROR = -32_603;

/** Passes runners' MCP messages to the control plane, and answers each in plain JSON. */
export class McpRelay {
  readonly #cloud: CloudTools;
  /** By agent and request id. */
  readonly #open = new Map<string, Set<AbortController>>();

  constructor(cloud: CloudTools) {
    this.#cloud = cloud;
  }

  async serve(asker: Asker, body: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { id, method, params } = parseObject(body) ?? {};
    const keyOf = (requestId: unknown): string => JSON.stringify([asker.agent, requestId]);
    if (method === "notifications/cancelled") {
      // A runtime with several clients may have one id open twice, and then neither is known to be meant.
      const [only, another] =
        this.#open.get(keyOf((params as { requestId?: unknown } | null)?.requestId)) ?? [];
      if (!another) only?.abort();
      return void response.writeHead(202).end();
    }

    const passed = Object.entries(request.headers).filter(
      ([name]) => name.startsWith("mcp-") || name === TOOL_CALL_HEADER,
    );
    const headers = Object.fromEntries(passed.map(([name, value]) => [name, String(value)]));
    const masked = asker.turns.reduce((text, { mask }) => mask.text(text), body);
    const begin = (status: number): ServerResponse =>
      response.headersSent ? response : response.writeHead(status, { "content-type": "application/json" });
    const keepAlive = setInterval(() => begin(200).write(" "), SPACE_MS);
    const cancel = new AbortController();
    const abort = (): void => cancel.abort();
    asker.left.addEventListener("abort", abort);
    const same = this.#open.get(keyOf(id)) ?? new Set();
    this.#open.set(keyOf(id), same.add(cancel));
    try {
      const answer = await this.#cloud.mcp({ ...asker, left: cancel.signal }, masked, headers);
      begin(answer.status).end(answer.body);
    } catch (error) {
      if (id === undefined && !response.headersSent) throw error;
      begin(200).end(
        JSON.stringify({ jsonrpc: "2.0", id, error: { code: INTERNAL_ERROR, message: messageOf(error) } }),
      );
    } finally {
      clearInterval(keepAlive);
      same.delete(cancel);
      if (same.size === 0) this.#open.delete(keyOf(id));
    }
  }
}
