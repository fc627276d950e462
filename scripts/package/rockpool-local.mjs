#!/usr/bin/env node
import { exitWith } from "../checkout.mjs";
import { runOnNewNode } from "../new-node.mjs";
import { built } from "./built.mjs";

await runOnNewNode(built("local/installed.mjs")).catch(exitWith);
