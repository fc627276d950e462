import {
  createHash,
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  type KeyObject,
} from "node:crypto";
import { join } from "node:path";
import { readTextFile, writePrivateFile } from "./files.ts";

export function readHostKey(home: string): KeyObject | undefined {
  const path = join(home, "host.key");
  const pem = readTextFile(path);
  try {
    return pem === undefined ? undefined : createPrivateKey(pem);
  } catch {
    throw new Error(`${path} is damaged. Restore it, or delete it and run \`rockpool host join\` again.`);
  }
}

export function createHostKey(home: string): KeyObject {
  const { privateKey } = generateKeyPairSync("ed25519");
  writePrivateFile(join(home, "host.key"), privateKey.export({ type: "pkcs8", format: "pem" }).toString());
  return privateKey;
}

export function publicKeyOf(key: KeyObject): string {
  return createPublicKey(key).export({ format: "jwk" }).x ?? "";
}

/** Labels what this host makes on an engine that it may share. It outlasts pairing again. */
export function hostTagOf(key: KeyObject): string {
  return createHash("sha256").update(publicKeyOf(key)).digest("hex").slice(0, 16);
}
