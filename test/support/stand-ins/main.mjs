import * as commands from "./commands.mjs";
import { runtime } from "./common.mjs";
import * as servers from "./servers.mjs";

await { ...commands, ...servers }[runtime]();
