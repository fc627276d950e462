import type { KeyObject } from "node:crypto";
import { readHostKey } from "./host-key.ts";
import { type Membership, readMembership } from "./membership.ts";

export interface Pairing {
  membership: Membership;
  key: KeyObject;
}

export function requirePairing(home: string): Pairing {
  const membership = readMembership(home);
  const key = readHostKey(home);
  if (!membership || !key)
    throw new Error(`This machine is not paired (${home}). Run \`rockpool host join <url>\` first.`);
  return { membership, key };
}
