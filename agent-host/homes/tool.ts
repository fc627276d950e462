// Runs one task on a home that the daemon's own user cannot open. It runs in a container that has only that home.
import { once } from "node:events";
import { createInterface } from "node:readline";
import { runHomeTask } from "./tasks.ts";

const [line] = await once(createInterface(process.stdin), "line");
const answer = await runHomeTask(process.argv[2] ?? "", JSON.parse(line)).then(
  (result) => ({ result }),
  ({ message }: Error) => ({ error: message }),
);
process.stdout.write(JSON.stringify(answer), () => process.exit(0));
