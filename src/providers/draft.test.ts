import { expect, test } from "vitest";
import { draftProvider } from "./draft.ts";

const variable = (ownerId: string, name: string, value: string) => ({
  ownerId,
  scope: "",
  name,
  value,
  shared: ownerId === "owner",
});
const draft = (variables, name: string, setup: object) =>
  draftProvider(
    {
      variables,
      subject: { ownerId: "member", backend: "" },
      open: ({ value }) => value,
      allowsPrivateUrls: false,
    },
    name,
    setup,
  );

const OWNERS_URL = "https://owner.example.com/v1";
const MEMBERS_URL = "https://member.example.com/v1";
const SHARED = [variable("owner", "LAB_BASE_URL", OWNERS_URL), variable("owner", "LAB_API_KEY", "shared")];
const OWN = [variable("member", "LAB_BASE_URL", MEMBERS_URL), variable("member", "LAB_API_KEY", "own")];

test("a check sends no key to a URL that someone else set", () => {
  const refusal = "only to a URL that its own owner set";
  expect(() => draft(SHARED, "lab", { base_url: MEMBERS_URL })).toThrow(refusal);
  expect(() => draft(SHARED, "lab", { base_url: MEMBERS_URL, host_side: true })).toThrow(refusal);
  expect(() => draft(SHARED, "lab", { api_key: "own" })).toThrow(refusal);
  expect(() => draft([...SHARED, ...OWN], "lab", { api_key: "" })).toThrow(refusal);
  expect(() => draft([...SHARED, ...OWN], "lab", { base_url: "" })).toThrow(refusal);
  expect(draft(SHARED, "lab", { host_side: true })).toMatchObject({
    hostSide: false,
    target: { connection: { base_url: OWNERS_URL, key: "shared" } },
  });
  expect(draft(SHARED, "lab", { base_url: MEMBERS_URL, api_key: "own" }).target.connection).toMatchObject({
    base_url: MEMBERS_URL,
    key: "own",
  });
});

test("in production a private URL is only for a host to call", () => {
  const lan = { base_url: "http://192.168.1.5:8000/v1", api_key: "key" };
  expect(() => draft([], "lab", lan)).toThrow("must be a public https:// URL");
  expect(() => draft([], "vllm", { ...lan, host_side: false })).toThrow("must be a public https:// URL");
  expect(draft([], "lab", { ...lan, host_side: true }).hostSide).toBe(true);
  expect(draft([], "vllm", lan).hostSide).toBe(true);
});
