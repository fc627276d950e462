import { randomText } from "../ids.ts";

export const PAIRING_CODE_SECONDS = 10 * 60;
export const JOIN_TOKEN_SECONDS = 60 * 60;

// Crockford's base 32, which leaves out the letters that look like digits.
const CODE_ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

export function newPairingCode(): string {
  return randomText(8, CODE_ALPHABET);
}

export function displayPairingCode(code: string): string {
  return `${code.slice(0, 4)}-${code.slice(4)}`;
}

/** Reads a code as a person types it. Null if it cannot be one. */
export function readPairingCode(typed: string): string | null {
  const code = typed.toUpperCase().replace(/[\s-]/g, "").replace(/O/g, "0").replace(/[IL]/g, "1");
  return new RegExp(`^[${CODE_ALPHABET}]{8}$`).test(code) ? code : null;
}

/** The start of a host's public key, short enough to compare by eye. */
export function fingerprint(publicKey: string): string {
  return publicKey.slice(0, 20).replace(/(.{4})(?=.)/g, "$1 ");
}
