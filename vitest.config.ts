import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{src,workers,durable-objects,agent-host,web,test}/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    // These only stop a test that hangs. No test passes or fails on its speed.
    testTimeout: 90_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 30_000, interval: 25 } },
    // Each file runs a stack, daemons and runners, and spends much of its time waiting on them.
    maxWorkers: 3,
  },
});
