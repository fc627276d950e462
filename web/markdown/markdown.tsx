import { CatchBoundary } from "@tanstack/react-router";
import {
  memo,
  type NamedExoticComponent,
  type ReactNode,
  useDeferredValue,
  useEffect,
  useState,
} from "react";
import ReactMarkdown, { type Options } from "react-markdown";
import remarkGfm from "remark-gfm";
import { ELEMENTS } from "./elements.tsx";

type Plugins = Options["rehypePlugins"];

/** Parsing more than this would freeze the tab, so longer text is shown as it is. */
const MAX_PARSED_CHARACTERS = 200_000;
const NAMED_FENCE = /(```|~~~) ?\w/;

const HOLDS_BLOCKS = ["root", "blockquote", "listItem", "footnoteDefinition"];

const CONVERSION: Options["remarkRehypeOptions"] = {
  // Links within the page are not drawn, so a footnote's arrow would lead nowhere.
  footnoteBackContent: () => [],
  handlers: {
    // Left as bare text, a block of HTML would lose its lines and run into its neighbours.
    html(_state, { value }, parent) {
      const text = { type: "text", value } as const;
      if (!HOLDS_BLOCKS.includes(parent?.type ?? "")) return text;
      return {
        type: "element",
        tagName: "p",
        properties: { className: ["whitespace-pre-wrap"] },
        children: [text],
      };
    },
  },
};

let loadedHighlighter: Plugins;

/** The highlighter is a large script, so it is fetched when the first block of code needs it. */
function useHighlighter(needed: boolean): Plugins {
  const [plugins, setPlugins] = useState<Plugins>(loadedHighlighter);
  useEffect(() => {
    if (!needed) return;
    import("./highlighter.ts").then(
      ({ highlighter }) => {
        loadedHighlighter ??= [highlighter];
        setPlugins(loadedHighlighter);
      },
      // Code without colours is still readable.
      () => undefined,
    );
  }, [needed]);
  return plugins;
}

const Parsed: NamedExoticComponent<{ text: string }> = memo(function Parsed({ text }): ReactNode {
  const rehypePlugins = useHighlighter(NAMED_FENCE.test(text));
  return (
    <ReactMarkdown
      remarkPlugins={[remarkGfm]}
      remarkRehypeOptions={CONVERSION}
      rehypePlugins={rehypePlugins}
      components={ELEMENTS}
    >
      {text}
    </ReactMarkdown>
  );
});

/** A model's text. HTML in it is shown as text, and nothing in it makes a request. */
export function Markdown({ text }: { text: string }): ReactNode {
  const shown = useDeferredValue(text);
  const plain = (): ReactNode => <p className="whitespace-pre-wrap">{shown}</p>;
  return (
    <div className="markdown">
      {/* Deep enough nesting overflows the parser's stack, which must not take the conversation with it. */}
      <CatchBoundary getResetKey={() => 0} errorComponent={plain}>
        {shown.length > MAX_PARSED_CHARACTERS ? plain() : <Parsed text={shown} />}
      </CatchBoundary>
    </div>
  );
}
