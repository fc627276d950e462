import { installRoutes } from "../../src/api/install.ts";
import { RockpoolError } from "../../src/errors.ts";
import { type AppContext, originOf } from "../env.ts";
import type { Handlers } from "../http/router.ts";
import { installScript } from "./script.ts";

type InstallRoute = keyof typeof installRoutes;

function answer(c: AppContext, route: InstallRoute, body: ReadableStream | string): Response {
  return c.newResponse(body, 200, { "Content-Type": `${installRoutes[route].file}; charset=utf-8` });
}

/** The build puts these among the assets, which deploy with the Worker and take none of its memory. */
async function fromAssets(c: AppContext, route: InstallRoute): Promise<Response> {
  const asset = await c.env.ASSETS.fetch(new URL(route.slice("GET ".length), c.req.url));
  // The web app's page stands in for any asset that is missing.
  if (!asset.ok || !asset.body || asset.headers.get("content-type")?.includes("html"))
    throw new RockpoolError(
      "unavailable",
      "This deployment has no daemon to serve. Its operator must run `npm run build`, and deploy again.",
    );
  return answer(c, route, asset.body);
}

export const installHandlers = {
  "GET /install.sh": async ({ c }) => answer(c, "GET /install.sh", installScript(originOf(c))),
  "GET /install/rockpool.mjs": ({ c }) => fromAssets(c, "GET /install/rockpool.mjs"),
  "GET /install/rockpool.mjs.sha256": ({ c }) => fromAssets(c, "GET /install/rockpool.mjs.sha256"),
} satisfies Partial<Handlers>;
