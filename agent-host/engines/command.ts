import { type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { Writable } from "node:stream";

const OUTPUT_BYTES = 4 * 1024 * 1024;

export interface CommandResult {
  /** Null after a signal. */
  code: number | null;
  stdout: string;
  stderr: string;
  /** It wrote more than is kept. */
  isCut: boolean;
}

/** Keeps the start of what a command writes, and lets it finish however much that is. */
export class Capture extends Writable {
  readonly #chunks: Buffer[] = [];
  #bytes = 0;

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    if (this.#bytes < OUTPUT_BYTES) this.#chunks.push(chunk.subarray(0, OUTPUT_BYTES - this.#bytes));
    this.#bytes += chunk.length;
    done();
  }

  static result(code: number | null, stdout: Capture, stderr: Capture): CommandResult {
    const text = (capture: Capture): string => Buffer.concat(capture.#chunks).toString();
    return { code, stdout: text(stdout), stderr: text(stderr), isCut: stdout.#bytes > OUTPUT_BYTES };
  }
}

/** A program that cannot be started gives 127, as in a shell. */
export async function runCommand(command: string[], options: SpawnOptions): Promise<CommandResult> {
  const [program = "", ...args] = command;
  const [stdout, stderr] = [new Capture(), new Capture()];
  try {
    const child = spawn(program, args, { ...options, stdio: ["ignore", "pipe", "pipe"] });
    child.stdout.pipe(stdout);
    child.stderr.pipe(stderr);
    const [code] = await once(child, "close");
    return Capture.result(code, stdout, stderr);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return { code: 127, stdout: "", stderr: `Could not run "${program}" (${code}).`, isCut: false };
  }
}
