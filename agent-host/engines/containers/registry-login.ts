import { homedir } from "node:os";
import { join } from "node:path";
import type { AuthConfig } from "dockerode";
import { readTextFile } from "../../state/files.ts";

const DOCKER_HUB = "index.docker.io";

function registryOf(image: string): string {
  const [first = "", second] = image.split("/");
  return second && /[.:]|^localhost$/.test(first) && first !== "docker.io" ? first : DOCKER_HUB;
}

/** What `docker login` stored for the image's registry. A credential helper is not asked. */
export function loginFor(image: string): AuthConfig | undefined {
  try {
    const path = join(process.env.DOCKER_CONFIG || join(homedir(), ".docker"), "config.json");
    const { auths } = JSON.parse(readTextFile(path) ?? "") as { auths: Record<string, { auth: string }> };
    const serveraddress = Object.keys(auths).find(
      (key) => key.replace(/^https?:\/\//, "").split("/")[0] === registryOf(image),
    );
    if (!serveraddress) return undefined;
    const [username = "", ...password] = Buffer.from(auths[serveraddress]?.auth ?? "", "base64")
      .toString()
      .split(":");
    return username ? { username, password: password.join(":"), serveraddress } : undefined;
  } catch {
    return undefined;
  }
}
