import type { Protocol } from "devtools-protocol";
import { truncate } from "../../../../src/text/characters.ts";
import type { Channel } from "./cdp.ts";

export const VIEWPORT = { width: 1_280, height: 800 };

/** One page. Scripts run in a world of their own, where the page cannot have replaced what they call. */
export class Tab {
  readonly channel: Channel;
  /** Also its main frame's. */
  readonly id: string;
  readonly ready: Promise<unknown>;
  /** The last snapshots' controls in this document, by ref. */
  readonly refs = new Map<string, { node: number; frameId: string; label: string }>();
  url = "about:blank";
  isLoading = false;
  /** The document is the browser's error page. */
  hasFailed = false;

  constructor(channel: Channel, id: string, note: (text: string) => void) {
    this.channel = channel;
    this.id = id;
    this.#followNavigation();
    channel.on("Page.javascriptDialogOpening", ({ type, message }) => {
      // To dismiss this one would be to stay on the page.
      const accept = type === "beforeunload";
      if (!accept) note(`A dialog (${type}) was dismissed: ${truncate(message, 300)}`);
      channel.send("Page.handleJavaScriptDialog", { accept }).catch(() => {});
    });
    channel.on("Page.fileChooserOpened", () => note("The page asked for a file. The browser cannot upload."));
    // A new tab answers nothing until it is told to run, so these are sent together.
    this.ready = Promise.allSettled([
      channel.send("Page.enable"),
      channel.send("Page.setInterceptFileChooserDialog", { enabled: true }),
      channel.send("Emulation.setDeviceMetricsOverride", {
        ...VIEWPORT,
        deviceScaleFactor: 1,
        mobile: false,
      }),
      channel.send("Emulation.setFocusEmulationEnabled", { enabled: true }),
      channel.send("Runtime.runIfWaitingForDebugger"),
    ]);
  }

  #followNavigation(): void {
    const { channel, id } = this;
    channel.on("Page.frameStartedLoading", ({ frameId }) => {
      if (frameId === id) this.isLoading = true;
    });
    channel.on("Page.frameStoppedLoading", ({ frameId }) => {
      if (frameId === id) this.isLoading = false;
    });
    channel.on("Page.navigatedWithinDocument", ({ frameId, url }) => {
      if (frameId === id) this.url = url;
    });
    channel.on("Page.frameNavigated", ({ frame }) => {
      if (frame.id !== id) return;
      this.url = frame.unreachableUrl ?? frame.url + (frame.urlFragment ?? "");
      this.hasFailed = frame.unreachableUrl !== undefined;
      this.refs.clear();
    });
  }

  async world(frameId = this.id): Promise<number> {
    const created = await this.channel.send("Page.createIsolatedWorld", { frameId, worldName: "rockpool" });
    return created.executionContextId;
  }

  /** Calls a function, given as source, on an element, or with none on the page. */
  async invoke(
    source: string,
    objectId: string | undefined,
    values: unknown[],
    returnByValue: boolean,
  ): Promise<Protocol.Runtime.RemoteObject> {
    const { result, exceptionDetails } = await this.channel.send("Runtime.callFunctionOn", {
      functionDeclaration: source,
      ...(objectId ? { objectId } : { executionContextId: await this.world() }),
      arguments: values.map((value) => ({ value })),
      awaitPromise: true,
      returnByValue,
    });
    if (!exceptionDetails) return result;
    const [said = ""] = (exceptionDetails.exception?.description ?? exceptionDetails.text).split("\n");
    throw new Error(truncate(said.replace(/^Error: /, ""), 1_000));
  }

  async run<Value>(source: string, objectId?: string, ...values: unknown[]): Promise<Value> {
    return (await this.invoke(source, objectId, values, true)).value;
  }
}
