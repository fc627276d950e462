import { createInterface, type Interface } from "node:readline";
import { delay } from "../../src/time.ts";

const MESSAGE_PROMPT = "> ";
/** Long enough to read and drop what was typed before a question was shown. */
const TYPE_AHEAD_MS = 100;

interface Listener {
  /** A line that answers no question. */
  onLine?(line: string): void;
  /** The first key of such a line. */
  onTyping?(): void;
  onInterrupt(): void;
}

/** The one reader of the terminal in a chat, so that a line goes to a question or to the agent, never both. */
export class Keyboard {
  readonly closed: Promise<void>;
  readonly #lines: Interface;
  #isOpen = true;
  #isPrompting = false;
  #answer: ((line: string | null) => void) | undefined;
  #onIdle: (() => void) | undefined;

  constructor(listener: Listener) {
    this.#lines = createInterface({ input: process.stdin, output: process.stderr, prompt: "" });
    const beforeKey = (text: string | undefined): void => {
      if (this.#isPrompting || !listener.onTyping || !text || /\p{Cc}/u.test(text)) return;
      listener.onTyping();
      this.prompt();
    };
    const afterKey = (): void => {
      if (this.#lines.line === "") this.#onIdle?.();
    };
    process.stdin.prependListener("keypress", beforeKey).on("keypress", afterKey);
    this.#lines.on("line", (line) => {
      this.#isPrompting = false;
      (this.#answer ?? listener.onLine)?.(line);
    });
    this.#lines.on("SIGINT", () => {
      this.#dropLine();
      listener.onInterrupt();
    });
    this.closed = new Promise((resolve) => {
      this.#lines.on("close", () => {
        this.#isOpen = false;
        process.stdin.off("keypress", beforeKey).off("keypress", afterKey);
        this.#answer?.(null);
        this.#onIdle?.();
        resolve();
      });
    });
  }

  prompt(text = MESSAGE_PROMPT): void {
    if (!this.#isOpen) return;
    this.#isPrompting = true;
    this.#lines.setPrompt(text);
    this.#lines.prompt(true);
  }

  /** Waits while a message is half typed, so that output does not tear it. */
  async whenIdle(): Promise<void> {
    while (this.#isOpen && !this.#answer && this.#lines.line !== "") {
      await new Promise<void>((resolve) => {
        this.#onIdle = resolve;
      });
    }
    if (!this.#answer) this.#dropLine();
  }

  /** The next line typed after the prompt is shown. Null if the signal aborts, or the keyboard closes, first. */
  async ask(prompt: string, signal: AbortSignal): Promise<string | null> {
    await delay(TYPE_AHEAD_MS, signal);
    if (!this.#isOpen || signal.aborted) return null;
    this.#dropLine();
    return new Promise((resolve) => {
      const withdraw = (): void => finish(null);
      const finish = (line: string | null): void => {
        signal.removeEventListener("abort", withdraw);
        this.#answer = undefined;
        this.#dropLine();
        resolve(line);
      };
      signal.addEventListener("abort", withdraw);
      this.#answer = finish;
      this.prompt(prompt);
    });
  }

  close(): void {
    if (this.#isOpen) this.#lines.close();
  }

  /** Erases the prompt, and what was typed at it. */
  #dropLine(): void {
    if (!this.#isOpen || !this.#lines.terminal || !(this.#isPrompting || this.#lines.line)) return;
    this.#isPrompting = false;
    this.#lines.setPrompt("");
    this.#lines.write(null, { ctrl: true, name: "e" });
    this.#lines.write(null, { ctrl: true, name: "u" });
  }
}
