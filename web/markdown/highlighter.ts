import rehypeHighlight from "rehype-highlight";

type Transform = ReturnType<typeof rehypeHighlight>;

// Attaching the plugin compiles every grammar, and Markdown attaches its plugins at each render.
const transform: Transform = rehypeHighlight();

export function highlighter(): Transform {
  return transform;
}
