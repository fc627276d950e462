import { RockpoolError } from "../../src/errors.ts";

/** For `catch`: puts a command's own words in place of the API's 404, which can name no command. */
export function ifMissing(message: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof RockpoolError && error.code === "not_found" ? new Error(message) : error;
  };
}
