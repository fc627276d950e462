import { join } from "node:path";
import * as z from "zod";
import { readStateFile, writeStateFile } from "./files.ts";

const Membership = z.object({
  version: z.literal(1),
  url: z.url(),
  host_id: z.string(),
  host_token: z.string(),
});
/** Which control plane this machine is a host of. */
export type Membership = z.infer<typeof Membership>;

export function readMembership(home: string): Membership | undefined {
  return readStateFile(join(home, "host.json"), Membership);
}

export function writeMembership(home: string, membership: Membership): void {
  writeStateFile(join(home, "host.json"), membership);
}
