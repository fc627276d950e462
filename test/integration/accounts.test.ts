import { scryptSync } from "node:crypto";
import { decodeJwt, SignJWT, UnsecuredJWT } from "jose";
import { describe, expect, test } from "vitest";
import { cookieOf, PASSWORD } from "../support/account.ts";
import { openSocket } from "../support/socket.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld({ hashesFully: true });
const signUp = (email: string, password = PASSWORD) =>
  world.send("POST /auth/signup", { body: { email, password } });
const login = (email: string, password = PASSWORD, headers = {}) =>
  world.send("POST /auth/login", { body: { email, password }, headers });
const me = (cookie: string) => world.send("GET /auth/me", { headers: { cookie } });

describe("sign-up", () => {
  test("makes an owner and a tenant, and sets an HttpOnly cookie", async () => {
    const response = await signUp("  Ada@Example.COM\n");
    expect(response.json).toMatchObject({
      user: { email: "ada@example.com", role: "owner" },
      tenant: { id: expect.stringMatching(/^tnt_/) },
    });
    expect(response.headers.get("set-cookie")).toMatch(/HttpOnly; SameSite=Lax/);
    expect((await me(cookieOf(response))).json).toEqual(response.json);
    expect((await login(" ADA@example.com")).json).toEqual(response.json);
    expect((await signUp("ada@EXAMPLE.com")).error).toMatchObject({ code: "already_exists", param: "email" });
  });

  test("of one email at once makes one account", async () => {
    const responses = await Promise.all([1, 2, 3].map(() => signUp("race@example.com")));
    expect(responses.map(({ status }) => status).sort()).toEqual([200, 409, 409]);
  });

  test("stores the password as scrypt with N=2^14, r=8, p=5", async () => {
    const { email } = await world.signUp();
    const [[stored]] = await world.sql("select password_hash from users where email = $1", email);
    const [salt, hash] = stored.split("$").slice(-2);
    expect(
      scryptSync(PASSWORD, Buffer.from(salt, "base64url"), 32, { N: 2 ** 14, r: 8, p: 5 }).toString(
        "base64url",
      ),
    ).toBe(hash);
  });

  test.each([
    ["not an email", PASSWORD, "email"],
    ["nul\0@example.com", PASSWORD, "email"],
    ["short@example.com", "1234567", "password"],
    ["long@example.com", "x".repeat(1_025), "password"],
  ])("refuses %j", async (email, password, param) => {
    expect(await signUp(email, password)).toMatchObject({ status: 400, error: { param } });
  });
});

describe("login", () => {
  test("answers a wrong password and an unknown email alike", async () => {
    const { email } = await world.signUp();
    const [wrong, unknown] = [await login(email, "wrong password"), await login("nobody@example.com")];
    expect([wrong.status, wrong.headers.get("set-cookie")]).toEqual([401, null]);
    expect(unknown.text).toBe(wrong.text);
  });

  test("allows an address ten wrong guesses, also at once, and does not lock out the owner elsewhere", async () => {
    const { email } = await world.signUp();
    const guesser = { "cf-connecting-ip": "203.0.113.7" };
    const guesses = await Promise.all(
      Array.from({ length: 13 }, () => login(email, "wrong password", guesser)),
    );
    expect(guesses.map(({ status }) => status).sort()).toEqual([...Array(10).fill(401), 429, 429, 429]);
    const locked = await login(email, PASSWORD, guesser);
    expect([locked.status, Number(locked.headers.get("retry-after")) > 0]).toEqual([429, true]);
    expect((await login(email, PASSWORD, { "cf-connecting-ip": "203.0.113.8" })).status).toBe(200);
  });

  test("does not count successes", async () => {
    const { email } = await world.signUp();
    for (let count = 0; count < 11; count++) expect((await login(email)).status).toBe(200);
  });
});

describe("the cookie", () => {
  test("is revoked by logout, with its open pages, while other sign-ins stay", async () => {
    const { email, cookie } = await world.signUp();
    const other = cookieOf(await login(email));
    const page = await openSocket(`${world.url}/api/live`, { cookie });
    expect(
      (await world.send("POST /auth/logout", { headers: { cookie } })).headers.get("set-cookie"),
    ).toContain("Max-Age=0");
    expect([(await me(cookie)).status, (await me(other)).status]).toEqual([401, 200]);
    await expect.poll(() => page.closeCode).toBe(4401);
  });

  test("is refused unsigned or signed with another key", async () => {
    const [name, token] = (await world.signUp()).cookie.split("=");
    const claims = decodeJwt(token);
    const resigned = await new SignJWT(claims)
      .setProtectedHeader({ alg: "HS256", kid: "k1" })
      .sign(new Uint8Array(32));
    for (const forged of [new UnsecuredJWT(claims).encode(), resigned, "x.y.z", "%"])
      expect((await me(`${name}=${forged}`)).status).toBe(401);
  });

  test.each([{ origin: "https://other.example" }, { origin: "null" }, { "sec-fetch-site": "same-site" }])(
    "cannot write, sign in or listen from another site: %j",
    async (site) => {
      const { cookie, email } = await world.signUp();
      const write = (headers) =>
        world.send("POST /api/keys", { body: { name: "k" }, headers: { cookie, ...headers } });
      expect((await write(site)).error.code).toBe("cross_site_request");
      expect((await login(email, PASSWORD, site)).status).toBe(403);
      expect((await openSocket(`${world.url}/api/live`, { cookie, ...site })).refusal.status).toBe(403);
      expect((await write({ origin: world.url, "sec-fetch-site": "same-origin" })).status).toBe(200);
    },
  );
});

test("an API key is shown once, works when pasted loosely, and stops at once", async () => {
  const account = await world.signUp();
  const { key, secret } = await account.api.call("POST /api/keys", { body: { name: "laptop" } });
  const use = async (authorization) =>
    (await world.send("GET /v1/models", { headers: { authorization } })).status;
  expect(await use(`bearer   ${secret} `)).toBe(200);
  expect(await use(`Bearer ${secret.replace(/.$/, (last) => (last === "0" ? "1" : "0"))}`)).toBe(401);

  const listed = await account.send("GET /api/keys");
  expect(listed.json.keys[1]).toMatchObject({
    name: "laptop",
    hint: secret.slice(-4),
    last_used_at: expect.any(Number),
  });
  expect(listed.text).not.toContain(secret);
  await account.api.call("DELETE /api/keys/{id}", { params: { id: key.id } });
  expect(await use(`Bearer ${secret}`)).toBe(401);
});
