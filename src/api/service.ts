import * as z from "zod";
import { Ok } from "./fields.ts";
import type { RouteTable } from "./route.ts";

export const serviceRoutes = {
  "GET /healthz": { summary: "The Worker is up", access: "public", response: Ok },
  "GET /readyz": { summary: "Postgres and the objects are reachable", access: "public", response: Ok },
  "GET /openapi.json": {
    summary: "This document",
    access: "public",
    response: z.looseObject({ openapi: z.string() }),
  },
} satisfies RouteTable;
