import { expect, test } from "vitest";
import { PASSWORD } from "../support/account.ts";
import { useWorld } from "../support/world.ts";
import { useBrowser } from "./support/browser.ts";
import {
  button,
  composer,
  expectFocus,
  expectPath,
  expectText,
  field,
  heading,
  link,
  submit,
} from "./support/page.ts";

const world = useWorld();
const visit = useBrowser(world);

test("a stranger is asked to sign in, told of a wrong password, then taken to the page they wanted", async () => {
  const { email } = await world.signUp();
  const page = await visit("/hosts", { expected: [/^401 \/auth\/(me|login)$/] });
  await expectPath(page).toBe("/login?next=%2Fhosts");
  await submit(page, { Email: email.toUpperCase(), Password: "not the password" }, "Sign in");
  await expectText(page.getByRole("alert")).toContain("The email or password is wrong");

  await submit(page, { Password: PASSWORD }, "Sign in");
  await heading(page, "Hosts").waitFor();
  await expectText(page.getByRole("banner")).toContain(email);
  expect(await page.evaluate(() => document.cookie)).toBe("");
  await page.goto("/");
  await link(page, "Open Rockpool").click();
  await expectPath(page).toBe("/chat");
});

test("signing in never leads to another origin", async () => {
  const { email } = await world.signUp();
  const sameServer = `localhost:${new URL(world.url).port}/hosts`;
  const page = await visit("/");
  for (const next of [`http://${sameServer}`, `//${sameServer}`, `/\\${sameServer}`, `/.//${sameServer}`]) {
    await page.goto(`/login?${new URLSearchParams({ next })}`);
    await submit(page, { Email: email, Password: PASSWORD }, "Sign in");
    await expect.poll(() => page.url()).toBe(`${world.url}/chat`);
  }
});

test("a taken email is marked at sign-up", async () => {
  const { email } = await world.signUp();
  const page = await visit("/signup", { expected: [/^409 \/auth\/signup$/] });
  await submit(page, { Email: email, Password: PASSWORD }, "Sign up");
  await expectText(page.getByRole("alert")).toContain("already exists. Sign in instead.");
  await expectFocus(field(page, "Email"));
  expect(await field(page, "Email").getAttribute("aria-invalid")).toBe("true");
});

test("signing out revokes the cookie, and forgets the draft", async () => {
  const account = await world.signUp();
  const page = await visit("/chat", { as: account, expected: [/^401 /] });
  await composer(page).fill("Something private");
  await button(page, "Sign out").click();
  await heading(page, "Welcome back").waitFor();
  expect((await world.send("GET /auth/me", { headers: { cookie: account.cookie } })).status).toBe(401);

  await submit(page, { Email: account.email, Password: PASSWORD }, "Sign in");
  expect(await composer(page).inputValue()).toBe("");
});

test("a revoked sign-in leaves the page at once, and the draft waits for its writer alone", async () => {
  const [account, other] = await Promise.all([world.signUp(), world.signUp()]);
  const expected = [/^401 /, /^WebSocket connection to .*\/api\/live' failed/];
  const page = await visit("/chat", { as: account, expected });
  async function revokeAndSignIn({ email }) {
    const [{ name, value }] = await page.context().cookies();
    await world.send("POST /auth/logout", { headers: { cookie: `${name}=${value}` } });
    await expectPath(page).toBe("/login?next=%2Fchat");
    await submit(page, { Email: email, Password: PASSWORD }, "Sign in");
    return composer(page).inputValue();
  }

  await composer(page).fill("Half a thought");
  expect(await revokeAndSignIn(other)).toBe("");
  expect(await revokeAndSignIn(account)).toBe("Half a thought");
});
