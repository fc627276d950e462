import { createHash, generateKeyPairSync, sign } from "node:crypto";
import { challengeText } from "../../src/protocol/frames.ts";
import { type Account, send } from "./account.ts";
import { openSocket } from "./socket.ts";

const FACTS = { platform: "linux/x64", version: "0.0.0", engines: ["process"] };
export const PROTOCOL = { "rockpool-protocol": "1" };

export function newIdentity() {
  const { privateKey, publicKey } = generateKeyPairSync("ed25519");
  return {
    privateKey,
    identity: { ...FACTS, name: "scripted", public_key: publicKey.export({ format: "jwk" }).x },
  };
}

/** A paired host whose frames a test writes by hand, to say what a real daemon never would. */
export async function scriptedHost(account: Account) {
  const { privateKey, identity } = newIdentity();
  const { token } = await account.api.call("POST /api/hosts/join-tokens");
  const { membership } = (
    await send(account.url, "POST /host/join", { body: { ...identity, token }, headers: PROTOCOL })
  ).json;
  const headers = { ...PROTOCOL, authorization: `Bearer ${membership.host_token}` };
  const secret = "a gateway secret";
  const gateway_secret_hash = createHash("sha256").update(secret).digest("hex");
  const hello = (nonce: string, key = privateKey) => {
    const signature = sign(
      null,
      Buffer.from(challengeText(membership.host_id, nonce, gateway_secret_hash)),
      key,
    ).toString("base64url");
    return { type: "hello", signature, gateway_secret_hash, facts: FACTS, agents: {} };
  };
  const dial = (extra = {}) => openSocket(`${account.url}/host/link`, { ...headers, ...extra });
  async function connect() {
    const link = await dial();
    link.send(hello((await link.take("challenge")).nonce));
    await link.take("welcome");
    return link;
  }
  return { id: membership.host_id, headers, secret, hello, dial, connect };
}
