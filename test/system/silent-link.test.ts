import { expect, test } from "vitest";
import { startRelay } from "../support/relay.ts";
import { useWorld } from "../support/world.ts";

const world = useWorld();
const LONG = { timeout: 80_000, interval: 250 };

// This waits out the real heartbeat, so it has a file to itself and runs beside the others.
test("a silent link shows as offline, is replaced, and its late close changes nothing", {
  timeout: 180_000,
}, async () => {
  const relay = await startRelay(world.url);
  const [silent, healthy] = await Promise.all([world.ready({ url: relay.url }), world.ready()]);
  relay.refusesLinks = true;
  const closeOldLink = relay.stallLinks();

  await expect.poll(async () => (await silent.account.hosts())[0].online, LONG).toBe(false);
  await silent.host.daemon.says(/The link went silent/);
  relay.refusesLinks = false;
  await expect.poll(async () => (await silent.account.hosts())[0].online, LONG).toBe(true);
  closeOldLink();
  expect(await silent.account.ask("Back?")).toBe("echo: Back?");
  expect((await silent.account.hosts())[0].online).toBe(true);
  expect(silent.host.daemon.output.match(/Connected to/g)).toHaveLength(2);

  // The other host was idle just as long, and heartbeats alone kept it online.
  expect(await healthy.account.ask("Still there?")).toBe("echo: Still there?");
  expect(healthy.host.daemon.output.match(/Connected to/g)).toHaveLength(1);
});
