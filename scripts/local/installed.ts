// `rockpool-local`: the stack from a package, where everything is built already.
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { exitWith } from "../checkout.mjs";
import { readStartOptions, start } from "./start.ts";

const dataHome = process.env.XDG_DATA_HOME || join(homedir(), ".local", "share");
process.env.PATH = [dirname(process.execPath), process.env.PATH].join(delimiter);
try {
  await start(readStartOptions(process.argv.slice(2), process.cwd(), join(dataHome, "rockpool-local")));
} catch (error) {
  exitWith(error);
}
