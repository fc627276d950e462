import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import { bodyTooLarge, RockpoolError } from "../../src/errors.ts";
import { LIMITS } from "../../src/limits.ts";
import { type AgentSpec, GATEWAY_HEADERS } from "../../src/protocol/frames.ts";
import { readAtMost } from "../../src/text/bytes.ts";
import { cancellation } from "../../src/turns/outcomes.ts";
import { hostHeaders } from "../daemon/link.ts";
import type { EgressGuard } from "../egress/guard.ts";
import { forwardRequest, openTunnel } from "../egress/proxy.ts";
import { httpServer, type LoopbackServer, listenOnLoopback, sendJson } from "../net/loopback.ts";
import { gatewayPortFor } from "../relay/contract.ts";
import type { Membership } from "../state/membership.ts";
import type { TurnRun } from "../turns/turn-run.ts";
import { forwardModelCall } from "./forward.ts";

interface GatewayOptions {
  membership: Membership;
  /** Shows the Worker that a call comes from the process that proved the host's key. */
  secret: string;
  guard: EgressGuard;
  runningTurns(agentId: string): TurnRun[];
}

/** One runner's right to use the gateway. */
export interface Pass {
  token: string;
  /** As it is now, so that a change of egress needs no restart. */
  spec(): AgentSpec;
}

/** What runners take for their model provider and their proxy. It knows no provider key: the Worker adds that. */
export class Gateway {
  readonly #options: GatewayOptions;
  readonly #passes = new Map<string, Pass>();
  readonly #relayed = new WeakMap<Duplex, Pass>();
  readonly #server: Server;
  #loopback: Promise<LoopbackServer> | undefined;

  constructor(options: GatewayOptions) {
    this.#options = options;
    this.#server = httpServer((request, response) => this.#handle(request, response)).on(
      "connect",
      (request, client, head) => {
        void openTunnel(request, client, head, (to) => options.guard.connect(this.#proxyUser(request), to));
      },
    );
  }

  /** For runners with no isolation. The daemon has no port until one asks. */
  async loopbackUrl(): Promise<string> {
    this.#loopback ??= listenOnLoopback(this.#server);
    return (await this.#loopback).url;
  }

  async close(): Promise<void> {
    await (await this.#loopback)?.close();
  }

  /** Accepts a pass until the returned function is called. */
  admit(pass: Pass): () => void {
    this.#passes.set(pass.token, pass);
    return () => this.#passes.delete(pass.token);
  }

  /** Serves a connection that came through this runner's own relay. */
  serve(connection: Duplex, pass: Pass): void {
    this.#relayed.set(connection, pass);
    this.#server.emit("connection", connection);
  }

  /** Behind a relay only that runner's token is good, so one that leaks is of no use to another. */
  #passFor(request: IncomingMessage, token: string): Pass | undefined {
    const own = this.#relayed.get(request.socket);
    if (!own) return this.#passes.get(token);
    return own.token === token ? own : undefined;
  }

  #proxyUser(request: IncomingMessage): AgentSpec {
    const basic = request.headers["proxy-authorization"]?.replace(/^Basic\s+/i, "") ?? "";
    const token = Buffer.from(basic, "base64").toString().split(":")[1] ?? "";
    const pass = this.#relayed.get(request.socket) ?? this.#passes.get(token);
    if (!pass) throw new RockpoolError("unauthenticated", "Use the proxy as $HTTPS_PROXY gives it.");
    return pass.spec();
  }

  async #handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const target = URL.canParse(request.url ?? "") ? new URL(request.url ?? "") : undefined;
    // A client that ignores NO_PROXY asks the proxy for the gateway itself.
    if (target && !this.#isOwnAddress(request, target))
      return forwardRequest(request, response, target, (to) =>
        this.#options.guard.connect(this.#proxyUser(request), to),
      );
    const spec = this.#passFor(
      request,
      request.headers.authorization?.replace(/^Bearer\s+/i, "") ?? "",
    )?.spec();
    if (!spec) throw new RockpoolError("unauthenticated", "Send `Authorization: Bearer $LLM_API_KEY`.");
    const route = `${request.method} ${target?.pathname ?? request.url?.split("?")[0]}`;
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

  #isOwnAddress({ socket }: IncomingMessage, { host }: URL): boolean {
    const relayed = this.#relayed.get(socket);
    return (
      host ===
      `127.0.0.1:${relayed ? gatewayPortFor(relayed.spec().backend.internal_port) : socket.localPort}`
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
