import { Buffer } from "node:buffer";
import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import type { Keyring } from "../../../src/config.ts";

const FORMAT = "v1";
const ALGORITHM = "aes-256-gcm";

function keyOf(keyring: Keyring, id: string): Uint8Array {
  const key = keyring.keys.get(id);
  if (!key)
    throw new Error(`A value is sealed under the key "${id}", which ENCRYPTION_KEYS no longer lists.`);
  return key;
}

/** Gives `v1.<key id>.<nonce>.<tag>.<ciphertext>`. `place` is authenticated, so the value opens in no other row. */
export function seal(keyring: Keyring, value: string, place: string[]): string {
  const nonce = randomBytes(12);
  const cipher = createCipheriv(ALGORITHM, keyOf(keyring, keyring.currentId), nonce);
  cipher.setAAD(Buffer.from(JSON.stringify(place)));
  const ciphertext = Buffer.concat([cipher.update(JSON.stringify(value), "utf8"), cipher.final()]);
  const fields = [nonce, cipher.getAuthTag(), ciphertext].map((bytes) =>
    Buffer.from(bytes).toString("base64url"),
  );
  return [FORMAT, keyring.currentId, ...fields].join(".");
}

export function canOpen(keyring: Keyring, sealed: string): boolean {
  return keyring.keys.has(sealed.split(".")[1] ?? "");
}

export function unseal(keyring: Keyring, sealed: string, place: string[]): string {
  const [format, keyId = "", ...fields] = sealed.split(".");
  const [nonce, tag, ciphertext] = fields.map((field) => Buffer.from(field, "base64url"));
  if (format !== FORMAT || !nonce || !tag || !ciphertext)
    throw new Error("A sealed value has an unknown format.");
  const decipher = createDecipheriv(ALGORITHM, keyOf(keyring, keyId), nonce, { authTagLength: 16 });
  decipher.setAAD(Buffer.from(JSON.stringify(place)));
  decipher.setAuthTag(tag);
  return JSON.parse(Buffer.concat([decipher.update(ciphertext), decipher.final()]).toString()) as string;
}
