import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";

/** Puts the `rockpool` command and its checksum where the Worker serves them to the install script. */
export async function publishHost(bundle: string, folder: string): Promise<void> {
  const [name, bytes] = [basename(bundle), readFileSync(bundle)];
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, name), bytes);
  writeFileSync(
    join(folder, `${name}.sha256`),
    `${createHash("sha256").update(bytes).digest("hex")}  ${name}\n`,
  );
}
