import * as z from "zod";
import { BackendDefinition, hasImage } from "../backends/definition.ts";
import { LIMITS } from "../limits.ts";
import { NextCursor } from "./fields.ts";
import type { RouteTable } from "./route.ts";

const Backend = z.object({
  name: z.string(),
  display_name: z.string(),
  description: z.string().nullable(),
  models: z.array(z.string()),
  default_idle_seconds: z.number(),
  idle_seconds: z.number(),
  user_overridable_env: z.array(z.string()),
  disabled: z.boolean(),
  custom: z.boolean(),
  tested: z
    .boolean()
    .nullable()
    .meta({ description: "Whether Rockpool's tests run the real runtime. Null for a tenant's own backend" }),
  cmd: z.array(z.string()).nullable(),
  image: z.string().nullable(),
  needs_container: z.boolean().meta({ description: "It runs only on docker or podman" }),
  memory_mb: z.number().nullable(),
});
export type Backend = z.infer<typeof Backend>;

const NewBackend = BackendDefinition.refine(
  (backend) => backend.cmd || backend.program || hasImage(backend),
  {
    error: "is required when there is no `image`",
    path: ["cmd"],
  },
).refine(({ image, dockerfile, shipped_dockerfile }) => !(image && (dockerfile ?? shipped_dockerfile)), {
  error: "must be left out when there is a Dockerfile",
  path: ["image"],
});
const writeBackend = {
  access: "member",
  body: NewBackend,
  maxBodyBytes: LIMITS.backendBytes,
  response: z.object({ backend: Backend }),
} as const;

export const backendRoutes = {
  "GET /api/backends": {
    summary: "List backends",
    access: "member",
    response: z.object({ backends: z.array(Backend), next_cursor: NextCursor }),
  },
  "POST /api/backends": {
    summary: "Add a backend. One with a shipped backend's name takes its place",
    ...writeBackend,
  },
  "GET /api/backends/{name}": {
    summary: "Get a backend, with its whole definition",
    access: "member",
    response: z.object({ backend: Backend, definition: BackendDefinition }),
  },
  "PUT /api/backends/{name}": { summary: "Replace a backend's definition", ...writeBackend },
  "DELETE /api/backends/{name}": { summary: "Remove a backend that no agent uses", access: "member" },
} satisfies RouteTable;
