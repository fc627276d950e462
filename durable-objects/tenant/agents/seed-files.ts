import { asc, eq } from "drizzle-orm";
import type { FileChange } from "../../../src/api/agent-files.ts";
import { RockpoolError } from "../../../src/errors.ts";
import { isWithin } from "../../../src/hosts/grants.ts";
import { LIMITS } from "../../../src/limits.ts";
import type { TenantContext } from "../context.ts";
import { seedFiles } from "../schema.ts";

export type SeedFileRow = typeof seedFiles.$inferSelect;

export function seedFilesOf(tenant: TenantContext, agentId: string): SeedFileRow[] {
  return tenant.db
    .select()
    .from(seedFiles)
    .where(eq(seedFiles.agentId, agentId))
    .orderBy(asc(seedFiles.path))
    .all();
}

function checkRoom(others: SeedFileRow[], { path, content }: FileChange): void {
  const refuse = (param: string, message: string): RockpoolError =>
    new RockpoolError("invalid_request", message, { param });
  const nested = others.find((other) => isWithin(path, other.path) || isWithin(other.path, path));
  if (nested)
    throw refuse("path", `\`path\` and the seed file ${nested.path} cannot both exist. Choose another.`);
  if (others.length >= LIMITS.seedFilesPerAgent)
    throw refuse("path", `An agent can have ${LIMITS.seedFilesPerAgent} seed files. Delete one first.`);
  const asJson = [...others, { content }].map((file) => JSON.stringify(file.content).slice(1, -1)).join("");
  if (new TextEncoder().encode(asJson).length > LIMITS.seedBytes)
    throw refuse(
      "content",
      `An agent's seed files can hold ${LIMITS.seedBytes / 1024} kB in all. Send less.`,
    );
}

export function storeSeedFile(tenant: TenantContext, agentId: string, change: FileChange): SeedFileRow {
  const { path, content, replaces = null } = change;
  const known = seedFilesOf(tenant, agentId);
  checkRoom(
    known.filter((file) => file.path !== path),
    change,
  );
  // The time is also the revision, so two edits in one millisecond must differ.
  const updatedAt = Math.max(Date.now(), (known.find((file) => file.path === path)?.updatedAt ?? 0) + 1);
  return tenant.db
    .insert(seedFiles)
    .values({ agentId, path, content, replaces, updatedAt })
    .onConflictDoUpdate({
      target: [seedFiles.agentId, seedFiles.path],
      set: { content, replaces, updatedAt },
    })
    .returning()
    .get();
}
