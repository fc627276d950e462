import { cpSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { inject } from "vitest";
import { randomText } from "../../src/ids.ts";

async function administer(statement: string) {
  const client = new pg.Client(process.env.TEST_DATABASE_URL);
  await client.connect();
  await client.query(statement).finally(() => client.end());
}

/** Puts an empty, migrated PGlite in a data folder. To create one takes several seconds. */
export function withPglite(dataFolder: string) {
  cpSync(join(inject("scratch"), "template"), join(dataFolder, "postgres"), { recursive: true });
  return dataFolder;
}

/** A new database on the server at TEST_DATABASE_URL. With none, a migrated PGlite in `dataFolder`, and no URL. */
export async function newDatabase(dataFolder: string): Promise<{ url?: string; drop(): Promise<void> }> {
  if (!process.env.TEST_DATABASE_URL) {
    withPglite(dataFolder);
    return { drop: async () => {} };
  }
  const name = `rockpool_test_${randomText(12)}`;
  await administer(`create database ${name}`);
  const url = new URL(process.env.TEST_DATABASE_URL);
  url.pathname = name;
  return { url: url.href, drop: () => administer(`drop database ${name} with (force)`) };
}
