// Reads one body, in a worker thread of the built-in agent, which stops it if it takes too much time or memory.
import { parentPort, workerData } from "node:worker_threads";
import type { Reading, ReadingTask } from "./contract.ts";
import { decode } from "./decode.ts";
import { readHtml } from "./html.ts";

const task = workerData as ReadingTask;
const source = decode(task);
const reading: Reading =
  task.want === "source" ? { title: "", text: source } : readHtml(source, task.url, task.want);
parentPort?.postMessage(reading);
