import { RockpoolError } from "../../src/errors.ts";

/** For `catch`: puts a command's own words in place of the API's 404, which can name no command. */
export function ifMissing(message: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof RockpoolError && error.code === "not_found" ? new Error(message) : error;
  };
}

/** For `catch`: names the option that was typed, where the API names its own field. */
export function namingOptions(options: Record<string, string>): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof RockpoolError) || error.code !== "invalid_request" || !error.param) throw error;
    const option = options[error.param.replace(/\[\d+\]$/, "")];
    throw option ? new Error(error.message.replace(`\`${error.param}\``, option)) : error;
  };
}
