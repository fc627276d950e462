import type { IncomingMessage, ServerResponse } from "node:http";
import { bodyTooLarge, RockpoolError } from "../../src/errors.ts";
import { LIMITS } from "../../src/limits.ts";
import { type AgentSpec, GATEWAY_HEADERS } from "../../src/protocol/frames.ts";
import { readAtMost } from "../../src/text/bytes.ts";
import { cancellation } from "../../src/turns/outcomes.ts";
import { hostHeaders } from "../daemon/link.ts";
import { type LoopbackServer, sendJson, serveOnLoopback } from "../net/loopback.ts";
import type { Membership } from "../state/membership.ts";
import type { TurnRun } from "../turns/turn-run.ts";
import { forwardModelCall } from "./forward.ts";

interface GatewayOptions {
  membership: Membership;
  /** Shows the Worker that a call comes from the process that proved the host's key. */
  secret: string;
  runningTurns(agentId: string): TurnRun[];
}

/** What runners take for their model provider. It knows no provider key: the Worker adds that. */
export class Gateway {
  readonly #options: GatewayOptions;
  readonly #agentsByToken = new Map<string, AgentSpec>();
  #server: LoopbackServer | undefined;

  constructor(options: GatewayOptions) {
    this.#options = options;
  }

  get url(): string {
    return this.#server?.url ?? "";
  }

  async listen(): Promise<void> {
    this.#server = await serveOnLoopback((request, response) => this.#handle(request, response));
  }

  async close(): Promise<void> {
    await this.#server?.close();
  }

  /** Accepts a runner's token until the returned function is called. */
  admit(token: string, spec: AgentSpec): () => void {
    this.#agentsByToken.set(token, spec);
    return () => this.#agentsByToken.delete(token);
  }

  async #handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const spec = this.#agentsByToken.get(request.headers.authorization?.replace(/^Bearer\s+/i, "") ?? "");
    if (!spec) throw new RockpoolError("unauthenticated", "Send `Authorization: Bearer $LLM_API_KEY`.");
    const route = `${request.method} ${request.url?.split("?")[0]}`;
    if (route === "GET /v1/models") {
      return sendJson(response, 200, {
        object: "list",
        data: [{ id: spec.model, object: "model", created: 0, owned_by: "rockpool" }],
      });
    }
    if (route !== "POST /v1/chat/completions") {
      throw new RockpoolError(
        "not_found",
        "The gateway serves POST /v1/chat/completions and GET /v1/models.",
      );
    }

    const { bytes: body, isWhole } = await readAtMost(
      request.iterator({ destroyOnReturn: false }),
      LIMITS.gatewayBodyBytes,
    );
    if (!isWhole) {
      request.resume();
      throw bodyTooLarge(LIMITS.gatewayBodyBytes);
    }
    const { membership, secret } = this.#options;
    const turn = this.#turnOf(spec.id, request.headers[GATEWAY_HEADERS.turn]);
    const headers = {
      ...hostHeaders(membership),
      "content-type": "application/json",
      [GATEWAY_HEADERS.secret]: secret,
      [GATEWAY_HEADERS.agent]: spec.id,
      ...(turn && { [GATEWAY_HEADERS.turn]: turn.start.turn }),
    };
    await forwardModelCall(
      { url: `${membership.url}/host/gateway/v1/chat/completions`, headers, body, turn },
      response,
    );
  }

  /** A call that names no turn belongs to its agent's one running turn, if there is only one. */
  #turnOf(agentId: string, named: string | string[] | undefined): TurnRun | undefined {
    const running = this.#options.runningTurns(agentId);
    if (!named) return running.length === 1 ? running[0] : undefined;
    const turn = running.find(({ start }) => start.turn === named);
    if (!turn) throw cancellation("it has already ended, so it can make no more model calls");
    return turn;
  }
}
