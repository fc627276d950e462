import type { Duplex } from "node:stream";

/** Carries bytes both ways. Each direction ends by itself, and a break on one side breaks the other. */
export function splice(first: Duplex, second: Duplex): void {
  for (const [from, to] of [
    [first, second],
    [second, first],
  ] as const) {
    const passOnClose = (): void => {
      // What was read in full is still delivered.
      if (from.readableEnded && !to.writableFinished) to.once("finish", () => to.destroy());
      else to.destroy();
    };
    from.on("error", () => {}).pipe(to);
    if (from.destroyed) passOnClose();
    else from.once("close", passOnClose);
  }
}
