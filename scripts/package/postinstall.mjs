// Fetches a new Node now, while there is a registry. As a dependency it would replace the project's own `node`.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ROOT, say } from "../checkout.mjs";
import { fetchNode, IS_NEW_NODE, PACKAGE_NODE_FOLDER } from "../new-node.mjs";

const isCheckout = existsSync(join(ROOT, "package-lock.json"));
try {
  if (!isCheckout && !IS_NEW_NODE && !existsSync(join(PACKAGE_NODE_FOLDER, "node")))
    fetchNode(PACKAGE_NODE_FOLDER);
} catch {
  say("Node was not fetched. `rockpool` works without it, and `rockpool-local` will try again.");
}
