import { expect, test } from "vitest";
import { hostSideSender } from "./host-side.ts";

/** Nothing here touches the network: the resolver and the dialler only keep a record, and every dial fails. */
async function attempt(url: string, providers: string[], addresses: string[] = []) {
  const record = { lookups: [], dials: [] };
  const network = {
    async resolve(name) {
      record.lookups.push(name);
      return addresses;
    },
    async dial(address, port) {
      record.dials.push(`${address} ${port}`);
      throw new Error("No route");
    },
    localRanges: () => [],
  };
  const send = hostSideSender(network, () => ({ providers, private_destinations: ["0.0.0.0/0"] }));
  const error = await send(url, { method: "GET", headers: {}, signal: new AbortController().signal }).catch(
    (error) => error,
  );
  return { ...record, error };
}

test("a host that lists no provider makes no lookup, whatever its runners may reach", async () => {
  expect(await attempt("http://gpu.test:11434/v1/models", [], ["192.168.1.20"])).toMatchObject({
    lookups: [],
    dials: [],
    error: { code: "host_refused", message: expect.stringContaining('providers = ["gpu.test:11434"]') },
  });
});

test.each([
  ["another port", "http://192.168.1.20:22/v1", []],
  ["another address", "http://192.168.1.21:11434/v1", []],
  ["the default port", "https://192.168.1.20/v1", []],
  ["a name for another address", "http://gpu.test:11434/v1", ["10.0.0.1"]],
  ["the listed address as a user name", "http://192.168.1.20:11434@10.0.0.1:11434/v1", []],
])("%s is refused", async (_, url, addresses) => {
  expect(await attempt(url, ["192.168.1.20:11434"], addresses)).toMatchObject({
    dials: [],
    error: { code: "host_refused" },
  });
});

test("of a name's addresses, each that is listed is dialled, after one lookup", async () => {
  const addresses = ["10.0.0.1", "192.168.1.20", "192.168.1.21"];
  expect(await attempt("http://gpu.test:11434/v1", ["192.168.1.0/24"], addresses)).toMatchObject({
    lookups: ["gpu.test"],
    dials: ["192.168.1.20 11434", "192.168.1.21 11434"],
    error: { message: "No route" },
  });
});
