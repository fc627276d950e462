import { json } from "node:stream/consumers";
import { errorFromResponse } from "../../src/errors.ts";
import { GATEWAY_HEADERS } from "../../src/gateway/headers.ts";
import type { ApprovalRequest } from "../../src/protocol/setup.ts";
import type { ApprovalEvent } from "../../src/turns/events.ts";
import { GATEWAY_PATHS, TOOL_CALL_HEADER, type TurnState } from "../gateway/contract.ts";
import { errorBody, request } from "../net/request.ts";
import type { ToolResult } from "./tools/tool.ts";

export interface GatewayAccess {
  /** Where models are called. It ends in /v1. */
  url: string;
  token: string;
  model: string;
}

interface McpAnswer {
  result?: { content?: { text?: string }[]; isError?: boolean };
  error?: { message: string };
}

/** What one turn asks of its gateway, besides models. An answer may take an hour, which `fetch` would not wait for. */
export class TurnGateway {
  readonly #access: GatewayAccess;
  readonly #turn: string;
  readonly #signal: AbortSignal;

  constructor(access: GatewayAccess, turn: string, signal: AbortSignal) {
    this.#access = access;
    this.#turn = turn;
    this.#signal = signal;
  }

  state(): Promise<TurnState> {
    return this.#send(GATEWAY_PATHS.turn);
  }

  /** Resolves when it is settled. */
  askApproval(approval: ApprovalRequest): Promise<ApprovalEvent> {
    return this.#send(GATEWAY_PATHS.approvals, approval.tool_call_id, JSON.stringify(approval));
  }

  async share(callId: string, name: string, bytes: Uint8Array): Promise<void> {
    await this.#send(`${GATEWAY_PATHS.files}?${new URLSearchParams({ name })}`, callId, bytes);
  }

  async callPlatformTool(callId: string, name: string, input: unknown): Promise<ToolResult> {
    const call = { jsonrpc: "2.0", id: 1, method: "tools/call", params: { name, arguments: input } };
    const { result, error } = await this.#send<McpAnswer>(GATEWAY_PATHS.mcp, callId, JSON.stringify(call));
    if (!result) return { output: error?.message ?? "The tool gave no result.", isError: true };
    return { output: (result.content ?? []).map(({ text }) => text).join("\n"), isError: result.isError };
  }

  async #send<Answer>(path: string, callId?: string, body?: string | Uint8Array): Promise<Answer> {
    const response = await request(this.#access.url.replace(/\/v1$/, "") + path, {
      method: body === undefined ? "GET" : "POST",
      headers: {
        authorization: `Bearer ${this.#access.token}`,
        accept: "application/json, text/event-stream",
        [GATEWAY_HEADERS.turn]: this.#turn,
        // The provider chose the id, and a header cannot carry every character.
        ...(callId && /^[!-~]+$/.test(callId) && { [TOOL_CALL_HEADER]: callId }),
        ...(body && {
          "content-type": typeof body === "string" ? "application/json" : "application/octet-stream",
        }),
      },
      body,
      signal: this.#signal,
    });
    const status = response.statusCode ?? 500;
    if (status >= 300) throw errorFromResponse(status, await errorBody(response));
    return (await json(response)) as Answer;
  }
}
