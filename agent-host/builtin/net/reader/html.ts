import { isProbablyReaderable, Readability } from "@mozilla/readability";
import { convert, type FormatCallback, type SelectorDefinition } from "html-to-text";
import { parseHTML } from "linkedom";
import type { Reading } from "./contract.ts";

/** Finding the article takes a DOM, which is some fifty times the size of its HTML. */
const ARTICLE_SEARCH_UNITS = 1_500_000;
/** An article that is less of the page than this is more likely one item of a list. */
const LEAST_ARTICLE_SHARE = 0.3;
/** Each tag that an old page leaves open is one more level. */
const MOST_DEPTH = 3_000;
const UNSEEN = ["title", "script", "style", "template", "svg", "select", "[hidden]"];
const MENUS = ["nav", "footer", "[role=navigation]", "[role=contentinfo]"];
const BLOCKS = ["dt", "dd", "tr", "caption", "figure", "figcaption", "summary", "details", "address"];
const ONE_BREAK = { leadingLineBreaks: 1, trailingLineBreaks: 1 };

function linkFormat(base: string): FormatCallback {
  return (element, walk, builder) => {
    const href = String(element.attribs?.href ?? "#");
    const url = !href.startsWith("#") && URL.canParse(href, base) ? new URL(href, base) : undefined;
    const isShown = url && /^(https?|mailto|tel):$/.test(url.protocol);
    walk(element.children, builder);
    if (isShown) builder.addInline(` <${url.href}>`);
  };
}

const heading: FormatCallback = (element, walk, builder) => {
  builder.openBlock({ leadingLineBreaks: 2 });
  builder.addInline(`${"#".repeat(Number(element.name?.[1]))} `);
  walk(element.children, builder);
  builder.closeBlock({ trailingLineBreaks: 2 });
};

function followedBy(separator: string): FormatCallback {
  return (element, walk, builder) => {
    walk(element.children, builder);
    builder.addInline(separator);
  };
}

const picture: FormatCallback = ({ attribs }, _walk, builder) => {
  if (attribs?.alt) builder.addInline(`[image: ${attribs.alt}]`);
};

const formatted = (format: string, selectors: string[]): SelectorDefinition[] =>
  selectors.map((selector) => ({ selector, format }));

function textOf(html: string, base: string, skipped: string[]): string {
  const text = convert(html, {
    wordwrap: false,
    // Browsers also show what follows the end of the body.
    baseElements: { selectors: [] },
    limits: { maxDepth: MOST_DEPTH, ellipsis: "[The rest is nested too deeply to read.]" },
    formatters: {
      link: linkFormat(base),
      heading,
      picture,
      cell: followedBy(" | "),
      spaced: followedBy(" "),
    },
    selectors: [
      ...formatted("link", ["a"]),
      ...formatted("picture", ["img"]),
      ...formatted("heading", ["h1", "h2", "h3", "h4", "h5", "h6"]),
      ...formatted("cell", ["td", "th"]),
      ...formatted("spaced", ["button", "label"]),
      ...formatted("block", BLOCKS).map((each) => ({ ...each, options: ONE_BREAK })),
      ...formatted("skip", [...UNSEEN, ...skipped]),
    ],
  });
  return text
    .replace(/ \|$/gm, "")
    .replace(/\n{3,}/g, "\n\n")
    .trim();
}

function articleOf(html: string): string | undefined {
  try {
    const { document } = parseHTML(html);
    return (isProbablyReaderable(document) && new Readability(document).parse()?.content) || undefined;
  } catch {
    // The whole page will do.
    return undefined;
  }
}

function headOf(html: string, url: string): { title: string; base: string } {
  const { document } = parseHTML(html.slice(0, ARTICLE_SEARCH_UNITS).split(/<body[\s>]/i, 1)[0] ?? "");
  const base = document.querySelector("base[href]")?.getAttribute("href") ?? "";
  return {
    title: document.querySelector("title")?.textContent?.replace(/\s+/g, " ").trim() ?? "",
    base: URL.canParse(base, url) ? new URL(base, url).href : url,
  };
}

export function readHtml(source: string, url: string, want: "article" | "page"): Reading {
  const html = source.replace(/\r\n?/g, "\n");
  const { title, base } = headOf(html, url);
  const page = (want === "article" && textOf(html, base, MENUS)) || textOf(html, base, []);
  const found = want === "article" && html.length <= ARTICLE_SEARCH_UNITS && articleOf(html);
  const article = found ? textOf(found, base, []) : "";
  return { title, text: article.length > page.length * LEAST_ARTICLE_SHARE ? article : page };
}
