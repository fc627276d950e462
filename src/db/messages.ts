import { eq, sql } from "drizzle-orm";
import type { BatchItem } from "drizzle-orm/batch";
import { truncate } from "../text/characters.ts";
import type { Postgres } from "./client.ts";
import { conversations, messages } from "./schema.ts";

const TITLE_UNITS = 60;

function titleFrom(content: string): string | null {
  const oneLine = content
    .trimStart()
    .slice(0, TITLE_UNITS * 10)
    .replace(/[\s\p{Cc}\p{Cs}\uffff]+/gu, " ")
    .trim();
  return truncate(oneLine, TITLE_UNITS) || null;
}

/** The statements that add a message, and title the conversation from its first user message. Safe to repeat. */
export function addMessage(
  postgres: Postgres,
  message: typeof messages.$inferInsert,
): [BatchItem<"pg">, BatchItem<"pg">] {
  const title = message.role === "user" ? titleFrom(message.content) : null;
  return [
    postgres.insert(messages).values(message).onConflictDoNothing(),
    postgres
      .update(conversations)
      .set({
        title: sql`coalesce(${conversations.title}, ${title})`,
        updatedAt: sql`greatest(${conversations.updatedAt}, ${message.createdAt})`,
      })
      .where(eq(conversations.id, message.conversationId)),
  ];
}
