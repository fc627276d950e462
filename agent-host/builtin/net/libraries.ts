/** Large libraries are programs of their own beside the agent's, so that only a turn that needs one loads it. */
export function libraryUrl(name: "page-reader" | "mcp-client"): URL {
  return new URL(`./${name}.mjs`, import.meta.url);
}
