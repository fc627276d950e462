import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { onTestFinished } from "vitest";
import { sendJson, serveOnLoopback } from "../../../agent-host/net/loopback.ts";

/** Both engines are set up to speak plain HTTP to this address. */
export const REGISTRY = "127.0.0.1:5000";

const MANIFEST = "application/vnd.docker.distribution.manifest.v2+json";
const digestOf = (bytes: Buffer) => `sha256:${createHash("sha256").update(bytes).digest("hex")}`;

/** A registry with one image, `agent:1`, made of a root folder. Its download can be held half-way. */
export async function startRegistry(root: string, { login = "" } = {}) {
  const tar = execFileSync("tar", ["-c", "-C", root, "."], { maxBuffer: 2 ** 30 });
  const layer = gzipSync(tar, { level: 0 });
  const config = Buffer.from(
    JSON.stringify({
      architecture: process.arch === "x64" ? "amd64" : process.arch,
      os: "linux",
      config: { Env: ["PATH=/usr/local/bin"] },
      rootfs: { type: "layers", diff_ids: [digestOf(tar)] },
    }),
  );
  const described = (mediaType: string, bytes: Buffer) => ({
    mediaType,
    size: bytes.length,
    digest: digestOf(bytes),
  });
  const parts = {
    config: described("application/vnd.docker.container.image.v1+json", config),
    layers: [described("application/vnd.docker.image.rootfs.diff.tar.gzip", layer)],
  };
  const manifest = Buffer.from(JSON.stringify({ schemaVersion: 2, mediaType: MANIFEST, ...parts }));
  const registry = { image: `${REGISTRY}/agent:1`, bytes: layer.length, downloads: 0, isHeld: false };

  const server = await serveOnLoopback(async (request, response) => {
    const refuse = (status: number, code: string, message: string) =>
      sendJson(response, status, { errors: [{ code, message }] });
    const send = (bytes: Buffer, type: string) =>
      response.writeHead(200, {
        "content-type": type,
        "content-length": bytes.length,
        "docker-content-digest": digestOf(bytes),
      });
    if (login && request.headers.authorization !== `Basic ${btoa(login)}`) {
      response.setHeader("www-authenticate", 'Basic realm="test"');
      return refuse(401, "UNAUTHORIZED", "authentication required");
    }
    const path = request.url.replace("/v2/agent/", "");
    if (path === "/v2/") return sendJson(response, 200, {});
    if (["manifests/1", `manifests/${digestOf(manifest)}`].includes(path))
      return void send(manifest, MANIFEST).end(manifest);
    if (path === `blobs/${parts.config.digest}`) return void send(config, "application/json").end(config);
    if (path !== `blobs/${parts.layers[0].digest}`)
      return refuse(404, "MANIFEST_UNKNOWN", "manifest unknown");

    registry.downloads++;
    let sent = layer.length >> 1;
    send(layer, "application/octet-stream").write(layer.subarray(0, sent));
    // An engine reports progress only while bytes arrive, so a held download trickles.
    const trickle = setInterval(() => {
      if (registry.isHeld) return response.write(layer.subarray(sent, ++sent));
      clearInterval(trickle);
      response.end(layer.subarray(sent));
    }, 20);
    response.on("close", () => clearInterval(trickle));
  }, 5000);
  onTestFinished(server.close);
  return registry;
}
