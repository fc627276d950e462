import * as z from "zod";
import { IdleSeconds } from "../backends/fields.ts";
import { NextCursor, Seconds } from "./fields.ts";
import type { RouteTable } from "./route.ts";

export const RunnerState = z.enum(["stopped", "starting", "ready", "paused", "stopping", "failed"]);
export type RunnerState = z.infer<typeof RunnerState>;

export const Progress = z.object({
  stage: z.string().max(64).meta({
    description:
      "snapshot, resuming, creating, image_pull, image_build, docker_run, health_wait, ready or error",
  }),
  progress: z.number().min(0).max(100).meta({ description: "Percent" }),
  message: z.string().max(8_000),
  bytes: z.number().optional().meta({ description: "Downloaded so far, during `image_pull`" }),
  total_bytes: z.number().optional().meta({ description: "Of the layers that have begun, so it can grow" }),
});
export type Progress = z.infer<typeof Progress>;

export const LogPage = z.object({
  lines: z.array(
    z.object({
      time: Seconds,
      source: z.enum(["runner", "host"]).meta({ description: "`host` notes a start, a pause or a stop" }),
      text: z.string(),
    }),
  ),
  next_cursor: z.string().max(64).meta({ description: "Send it as `cursor` for the lines that follow" }),
});
export type LogPage = z.infer<typeof LogPage>;

export const LogQuery = z.object({
  cursor: z.string().max(64).optional(),
  limit: z.coerce
    .number()
    .int()
    .min(1)
    .max(1_000)
    .default(200)
    .meta({ description: "With no cursor, the newest" }),
  wait: z.coerce.number().min(0).max(20).default(0).meta({ description: "Seconds to wait for a line" }),
});
export type LogQuery = z.infer<typeof LogQuery>;

const Runner = z.object({
  agent_id: z.string(),
  agent: z.string(),
  backend: z.string(),
  host_id: z.string().nullable(),
  container_name: z.string().nullable(),
  engine: z.string().nullable(),
  state: RunnerState,
  reason: z.string().nullable().meta({ description: "Why it failed, with the last lines of its log" }),
  running: z.boolean(),
  started_at: Seconds.nullable(),
  last_active: Seconds.nullable(),
  idle_seconds: z.number(),
  idle_for_seconds: z.number(),
  stops_in_seconds: z.number().nullable(),
});
export type Runner = z.infer<typeof Runner>;

export const runnerRoutes = {
  "GET /api/runners": {
    summary: "List your runners that are not stopped",
    access: "member",
    response: z.object({ runners: z.array(Runner), next_cursor: NextCursor }),
  },
  "POST /api/runners/{model}/start": {
    summary: "Start an agent's runner, and wait until it is ready",
    access: "member",
    response: z.object({ runner: Runner }),
  },
  "DELETE /api/runners/{model}": {
    summary: "Stop an agent's runner",
    access: "member",
    response: z.object({ stopped: z.boolean() }),
  },
  "PUT /api/runners/{model}/idle": {
    summary: "Set how long the runner may be idle",
    access: "member",
    body: z.strictObject({ idle_seconds: IdleSeconds }),
    response: z.object({ idle_seconds: z.number() }),
  },
  "GET /api/runners/{model}/logs": {
    summary: "Read a runner's recent output from its host. Open pages are told when there is more",
    access: "member",
    query: LogQuery,
    response: LogPage,
  },
  "GET /api/runners/{model}/progress": {
    summary: "A snapshot, then each stage of the next start, until `ready` or `error`",
    access: "member",
    events: Progress.extend({ detail: z.object({ state: RunnerState }) }),
  },
} satisfies RouteTable;
