import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { readStateFile, writeStateFile } from "../../agent-host/state/files.ts";

const Secrets = z.object({ version: z.literal(1), SIGNING_KEYS: z.string(), ENCRYPTION_KEYS: z.string() });
type Secrets = Omit<z.infer<typeof Secrets>, "version">;

/** Makes the stack's keys at its first start, and gives the same ones ever after. */
export function loadSecrets(dataFolder: string): Secrets {
  const path = join(dataFolder, "secrets.json");
  const stored = readStateFile(path, Secrets);
  if (stored) return { SIGNING_KEYS: stored.SIGNING_KEYS, ENCRYPTION_KEYS: stored.ENCRYPTION_KEYS };
  if (existsSync(join(dataFolder, "objects"))) {
    throw new Error(
      `${path} is missing, and the stored variables open only with it. Put it back, or start with an empty ROCKPOOL_DATA.`,
    );
  }
  const newKey = (): string => `k1:${randomBytes(32).toString("hex")}`;
  const secrets = { SIGNING_KEYS: newKey(), ENCRYPTION_KEYS: newKey() };
  writeStateFile(path, { version: 1, ...secrets });
  return secrets;
}
