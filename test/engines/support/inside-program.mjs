// A backend that runs the function which a test sends it, to show how the world looks from inside a runner.
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

if (process.env.FAIL_AT_START) {
  console.error("Unknown setting: colour");
  process.exit(78);
}
globalThis.startedAs = crypto.randomUUID();
console.log("Listening");

createServer(async (request, response) => {
  if (request.method === "GET") return response.end(`I am ${globalThis.startedAs}`);
  const { source, input } = JSON.parse((await json(request)).messages.at(-1).content);
  const run = new Function(`return (${source})`)();
  const content = JSON.stringify((await run(input, (name) => process.getBuiltinModule(name))) ?? null);
  response.writeHead(200, { "content-type": "application/json" });
  response.end(JSON.stringify({ choices: [{ message: { content } }] }));
}).listen(Number(process.env.PORT));
