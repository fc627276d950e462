import type { CallToolResult, Tool } from "@modelcontextprotocol/client";
import { messageOf, RockpoolError } from "../../../../src/errors.ts";
import type { TurnSetup } from "../../../../src/protocol/setup.ts";
import { withDeadline } from "../deadline.ts";
import { libraryUrl } from "../libraries.ts";
import { readWebUrl } from "../web-url.ts";
import { proxiedFetch } from "./fetch.ts";

const CONNECT_SECONDS = 10;
const CALL_SECONDS = 120;
const GOODBYE_MS = 3_000;

type Server = TurnSetup["mcp_servers"][number];

export interface Connection {
  tools: Tool[];
  call(tool: Tool, input: Record<string, unknown>): Promise<CallToolResult>;
}

/** The client wraps the proxy's refusal, which says best what to do. */
function reasonOf(error: unknown): string {
  for (let cause = error; cause instanceof Error; cause = cause.cause)
    if (cause instanceof RockpoolError) return cause.message;
  const { status } = error as { status?: number };
  if (status === 401 || status === 403) return `It answered HTTP ${status}. Check its token_variable.`;
  return messageOf(error);
}

/** It lasts until `turnEnded`. */
export async function connect(server: Server, turnEnded: AbortSignal): Promise<Connection> {
  const { RemoteServer }: typeof import("./client.ts") = await import(libraryUrl("mcp-client").href);
  turnEnded.throwIfAborted();
  const closed = new AbortController();
  // The client would go on waiting for an answer whose stream was cut.
  const waiting = new Set<(error: Error) => void>();
  const fetch = proxiedFetch(closed.signal, (error) => {
    for (const fail of waiting) fail(error);
  });
  const remote = new RemoteServer(readWebUrl(server.url), server.token, fetch);
  const close = (): void => {
    setTimeout(() => closed.abort(), GOODBYE_MS).unref();
    remote.close().catch(() => {});
  };
  turnEnded.addEventListener("abort", close, { once: true });

  async function ask<Answer>(
    seconds: number,
    work: (signal: AbortSignal) => Promise<Answer>,
  ): Promise<Answer> {
    let fail = (_error: Error): void => {};
    const cut = new Promise<never>((_, reject) => {
      fail = reject;
    });
    waiting.add(fail);
    try {
      const late = `It did not answer in ${seconds} seconds.`;
      return await withDeadline(turnEnded, seconds, late, (signal) => Promise.race([cut, work(signal)]));
    } catch (error) {
      throw new Error(reasonOf(error));
    } finally {
      waiting.delete(fail);
    }
  }

  return {
    tools: await ask(CONNECT_SECONDS, (signal) => remote.connect(signal)),
    call: (tool, input) => ask(CALL_SECONDS, (signal) => remote.call(tool, input, signal)),
  };
}
