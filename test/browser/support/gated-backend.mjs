// An OpenAI-compatible program that is not ready until the file named by its argument exists.
import { existsSync } from "node:fs";
import { createServer } from "node:http";

createServer((request, response) => {
  if (request.url === "/ready") return response.writeHead(existsSync(process.argv[2]) ? 200 : 503).end();
  const choices = [{ index: 0, delta: { content: "Awake now." }, finish_reason: "stop" }];
  request.resume();
  response.writeHead(200, { "content-type": "text/event-stream" });
  response.end(`data: ${JSON.stringify({ choices })}\n\ndata: [DONE]\n\n`);
}).listen(Number(process.env.PORT), "127.0.0.1");
