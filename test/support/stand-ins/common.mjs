// What the stand-ins share. Each is run as: <runtime> <mount_target> <HOME in the image> <its own arguments…>
import { appendFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";

export const [runtime, mount, imageHome, ...args] = process.argv.slice(2);

/** They run with no container, in the home. So a path in the image is found only if the mount would hold it. */
function real(path) {
  const whole = path.replace(/^~/, imageHome);
  if (!`${whole}/`.startsWith(`${mount}/`)) throw new Error(`${whole} is outside the home`);
  return join(process.cwd(), whole.slice(mount.length));
}

export const read = (path) => readFileSync(real(path), "utf8");
export const readIfThere = (path) => (existsSync(real(path)) ? read(path) : "");

export function check(isRight, complaint) {
  if (!isRight) throw new Error(complaint);
}

/** Calls the model as its configuration says. With a `session`, it keeps that history. */
export async function think({ url, key, model }, { system, session, content }) {
  const file = join("kept", encodeURIComponent(session));
  const past = session && existsSync(file) ? readFileSync(file, "utf8").trim().split("\n") : [];
  const asked = { role: "user", content };
  const messages = [{ role: "system", content: system }, ...past.map((line) => JSON.parse(line)), asked];
  check(model === process.env.LLM_MODEL, `Unknown model ${model}`);
  const response = await fetch(`${url}/chat/completions`, {
    method: "POST",
    headers: { authorization: `Bearer ${key}` },
    body: JSON.stringify({ model, messages }),
  });
  check(response.ok, `The model answered ${response.status}`);
  const { message } = (await response.json()).choices[0];
  mkdirSync("kept", { recursive: true });
  if (session) appendFileSync(file, `${JSON.stringify(asked)}\n${JSON.stringify(message)}\n`);
  return message.content;
}

export function reply(response, status, body) {
  response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
}

/** `routes` is keyed as "POST /path". What a route throws is a 500. */
export function serve(host, port, routes) {
  createServer(async (request, response) => {
    const route = routes[`${request.method} ${request.url.split("?")[0]}`];
    if (!route) return reply(response, 404, { error: "No such route" });
    const raw = await text(request);
    try {
      await route(
        { url: request.url, headers: request.headers, raw, body: raw && JSON.parse(raw) },
        response,
      );
    } catch (error) {
      reply(response, 500, { error: error.message });
    }
  }).listen(port, host);
}
