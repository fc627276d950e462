import { execFileSync } from "node:child_process";

// Writes the SQL that brings each store from its last migration to its schema. Usage: npm run migrations -- <name>
const [name = "change"] = process.argv.slice(2);

const STORES = [
  ["--dialect=postgresql", "--schema=src/db/schema.ts", "--out=migrations/postgres"],
  [
    "--dialect=sqlite",
    "--driver=durable-sqlite",
    "--schema=durable-objects/tenant/schema.ts",
    "--out=migrations/tenant",
  ],
];

for (const store of STORES) {
  execFileSync("drizzle-kit", ["generate", ...store, "--casing=snake_case", `--name=${name}`], {
    stdio: "inherit",
  });
}
