import type { BUILTIN_BACKEND } from "../../src/backends/definition.ts";

/** Repeated, and held equal by its type, because importing the value would bundle the schemas. */
export const BUILTIN: typeof BUILTIN_BACKEND = "builtin";
