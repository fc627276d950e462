import { join } from "node:path";
import { parse, stringify, TomlError } from "smol-toml";
import * as z from "zod";
import { ENGINE_NAMES } from "../engines/engines.ts";
import { checkVersion, readTextFile, writePrivateFile } from "./files.ts";

/** Unknown keys are refused: a misspelt rule that was ignored would allow what its owner meant to forbid. */
const HostConfig = z.strictObject({
  version: z.literal(1).default(1),
  engines: z.array(z.enum(ENGINE_NAMES)).default([]),
});
/** The host's own policy. The control plane cannot change it. */
export type HostConfig = z.infer<typeof HostConfig>;

const HEADER = `# This host's own policy. The control plane cannot change it.
# The "process" engine runs agents as this user, with no isolation.
`;

export function configPath(home: string): string {
  return join(home, "config.toml");
}

export function readHostConfig(home: string): HostConfig {
  const path = configPath(home);
  let content: unknown;
  try {
    content = parse(readTextFile(path) ?? "");
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    throw new Error(`${path}:${error.line}:${error.column}: ${error.message}`);
  }
  checkVersion(path, content);
  const result = HostConfig.safeParse(content);
  if (!result.success) throw new Error(`${path} is not valid:\n${z.prettifyError(result.error)}`);
  return result.data;
}

/** A file that already says this is left as its owner wrote it. */
export function writeHostConfig(home: string, config: HostConfig): void {
  const text = stringify(config);
  if (readTextFile(configPath(home)) !== undefined && stringify(readHostConfig(home)) === text) return;
  writePrivateFile(configPath(home), `${HEADER}${text}`);
}
