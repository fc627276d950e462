import type { RouteTable } from "./route.ts";

export const installRoutes = {
  "GET /install.sh": {
    summary: "The script that makes a machine a host of this deployment",
    access: "public",
    file: "text/plain",
  },
  "GET /install/rockpool.mjs": {
    summary: "The rockpool command and its daemon, for Node 20 or later",
    access: "public",
    file: "text/javascript",
  },
  "GET /install/rockpool.mjs.sha256": {
    summary: "That file's SHA-256, as sha256sum writes it",
    access: "public",
    file: "text/plain",
  },
} satisfies RouteTable;
