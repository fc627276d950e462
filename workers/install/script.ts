import { RockpoolError } from "../../src/errors.ts";
import bootstrap from "./script/bootstrap.sh";
import common from "./script/common.sh";
import engine from "./script/engine.sh";
import layout from "./script/layout.sh";
import main from "./script/main.sh";
import node from "./script/node.sh";
import pairing from "./script/pairing.sh";
import service from "./script/service.sh";
import uninstall from "./script/uninstall.sh";

const PARTS = [common, layout, node, engine, pairing, service, uninstall, main];

/** A URL's host may hold quotes, `$` and `;`. None of these characters means anything between single quotes. */
const PLAIN_ORIGIN = /^https?:\/\/([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/;

export function installScript(origin: string): string {
  if (!PLAIN_ORIGIN.test(origin))
    throw new RockpoolError(
      "invalid_request",
      "The Host header is not a host name. Use this site's own URL.",
    );
  const installer = PARTS.join("\n").replace("@ORIGIN@", origin).trimEnd();
  return bootstrap.replace("@INSTALLER@", () => installer);
}
