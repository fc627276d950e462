import { RockpoolError } from "../../src/errors.ts";
import { type AppContext, originOf } from "../env.ts";

/** Refuses a write or a WebSocket that another site's page sent. A program sends neither header, and passes. */
export function refuseCrossSite(c: AppContext): void {
  if ((c.req.method === "GET" || c.req.method === "HEAD") && !c.req.header("upgrade")) return;
  const site = c.req.header("sec-fetch-site");
  const origin = c.req.header("origin");
  const isOurs = (!site || site === "same-origin" || site === "none") && (!origin || origin === originOf(c));
  if (!isOurs)
    throw new RockpoolError(
      "cross_site_request",
      "This request came from another site. Call with an API key instead.",
    );
}
