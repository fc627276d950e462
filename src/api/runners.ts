import * as z from "zod";
import { IdleSeconds } from "./backends.ts";
import { NextCursor, Seconds } from "./fields.ts";
import type { RouteTable } from "./route.ts";

export const RunnerState = z.enum(["stopped", "starting", "ready", "paused", "stopping", "failed"]);
export type RunnerState = z.infer<typeof RunnerState>;

export const Progress = z.object({
  stage: z.string().max(64).meta({ description: "snapshot, creating, health_wait, ready or error" }),
  progress: z.number().min(0).max(100).meta({ description: "Percent" }),
  message: z.string().max(8_000),
});
export type Progress = z.infer<typeof Progress>;

const Runner = z.object({
  agent_id: z.string(),
  agent: z.string(),
  backend: z.string(),
  host_id: z.string().nullable(),
  container_name: z.string().nullable(),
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
  "GET /api/runners/{model}/progress": {
    summary: "A snapshot, then each stage of the next start, until `ready` or `error`",
    access: "member",
    events: Progress.extend({ detail: z.object({ state: RunnerState }) }),
  },
} satisfies RouteTable;
