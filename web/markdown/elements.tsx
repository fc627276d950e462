import { Image } from "lucide-react";
import { type ComponentProps, createContext, type ReactNode, use } from "react";
import type { Components, ExtraProps } from "react-markdown";
import { CodeBlock } from "../ui/code-block.tsx";
import { ScrollBox } from "../ui/scroll-box.tsx";

type Props<Tag extends "a" | "img" | "h2" | "pre"> = ComponentProps<Tag> & ExtraProps;
type Content = NonNullable<ExtraProps["node"]>["children"][number];

const InsideLink = createContext<boolean>(false);

/** Relative addresses are refused too, so that a reply cannot pass a link off as part of the app. */
function SafeLink({ href, children }: Props<"a">): ReactNode {
  if (use(InsideLink) || !href || !/^(https?:\/\/|mailto:)/i.test(href)) return children;
  return (
    <a href={href} title={href} target="_blank" rel="noopener noreferrer" className="link">
      <InsideLink value={true}>{children}</InsideLink>
    </a>
  );
}

/** Loading an image would send its address, and whatever a prompt injection hid there, to a stranger. */
function ImageLink({ src, alt }: Props<"img">): ReactNode {
  return (
    <SafeLink href={src}>
      <Image className="mr-1 inline size-4 align-[-0.15em]" />
      {alt || "Image"}
    </SafeLink>
  );
}

/** Models skip levels freely. Each heading keeps its size, and sits one level under the page's own. */
function Heading({ node, children }: Props<"h2">): ReactNode {
  return <h2 data-size={node?.tagName}>{children}</h2>;
}

function textOf(node: Content): string {
  if (node.type === "element") return node.children.map(textOf).join("");
  return node.type === "text" ? node.value : "";
}

function Fence({ node, children }: Props<"pre">): ReactNode {
  const code = node?.children[0];
  if (code?.type !== "element") return null;
  const language = /language-([^,]+)/.exec(String(code.properties.className))?.[1];
  return (
    <CodeBlock title={language ?? "text"} text={textOf(code).replace(/\n$/, "")}>
      {children}
    </CodeBlock>
  );
}

export const ELEMENTS: Components = {
  a: SafeLink,
  img: ImageLink,
  pre: Fence,
  h1: Heading,
  h2: Heading,
  h3: Heading,
  h4: Heading,
  h5: Heading,
  h6: Heading,
  input: ({ checked }): ReactNode => (
    <input type="checkbox" checked={checked} disabled aria-label="Done" className="mr-1 align-[-0.1em]" />
  ),
  table: ({ children }): ReactNode => (
    <ScrollBox className="rounded-lg border">
      <table>{children}</table>
    </ScrollBox>
  ),
};
