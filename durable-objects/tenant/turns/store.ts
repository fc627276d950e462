import { and, asc, eq, isNull } from "drizzle-orm";
import { INPUT_PART_UNITS } from "../../../src/protocol/frames.ts";
import { splitText } from "../../../src/text/characters.ts";
import type { TenantContext } from "../context.ts";
import { type TurnRow, turnPages, turns } from "../schema.ts";

export function findTurn(tenant: TenantContext, id: string): TurnRow | undefined {
  return tenant.db.select().from(turns).where(eq(turns.id, id)).get();
}

/** In the order of admission. */
export function openTurns(tenant: TenantContext): TurnRow[] {
  return tenant.db
    .select()
    .from(turns)
    .where(and(eq(turns.archived, false), isNull(turns.finishedAt)))
    .orderBy(asc(turns.number))
    .all();
}

/** Gives the number of parts. */
export function storeInput(tenant: TenantContext, turnId: string, input: string): number {
  const parts = splitText(input, INPUT_PART_UNITS);
  for (const [mark, data] of parts.entries())
    tenant.db.insert(turnPages).values({ turnId, kind: "input", mark, data }).run();
  return parts.length;
}

export function inputPart(tenant: TenantContext, turnId: string, part: number): string {
  const where = and(eq(turnPages.turnId, turnId), eq(turnPages.kind, "input"), eq(turnPages.mark, part));
  return tenant.db.select().from(turnPages).where(where).get()?.data ?? "";
}

export function wholeInput(tenant: TenantContext, turn: TurnRow): string {
  return Array.from({ length: turn.inputParts }, (_, part) => inputPart(tenant, turn.id, part)).join("");
}

export function deletePages(tenant: TenantContext, turnId: string): void {
  tenant.db.delete(turnPages).where(eq(turnPages.turnId, turnId)).run();
}
