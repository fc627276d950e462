import * as z from "zod";
import { LIMITS } from "../limits.ts";
import { Attachment } from "../turns/events.ts";
import { Name } from "./fields.ts";
import type { RouteTable } from "./route.ts";

const BYTES = "application/octet-stream";

const upload = {
  query: z.object({ name: Name.meta({ description: "The file's name" }) }),
  upload: BYTES,
  maxBodyBytes: LIMITS.attachmentBytes,
  response: z.object({ attachment: Attachment }),
};

export const attachmentRoutes = {
  "POST /api/attachments": { summary: "Upload a file, to send with a message", access: "member", ...upload },
  "GET /api/attachments/{id}": {
    summary: "Download your own or an agent's file",
    access: "member",
    file: BYTES,
  },
  "DELETE /api/attachments/{id}": { summary: "Delete a file. A copy in a workspace stays", access: "member" },
  "POST /host/gateway/attachments": {
    summary: "Store a file that a runner shares",
    access: "host",
    ...upload,
  },
  "GET /host/gateway/attachments/{id}": {
    summary: "Fetch a file of a running turn",
    access: "host",
    file: BYTES,
  },
} satisfies RouteTable;
