import type { Protocol } from "devtools-protocol";
import { truncate } from "../../../../src/text/characters.ts";
import type { Tab } from "./tab.ts";

type AxNode = Protocol.Accessibility.AXNode;

const MOST_FRAMES = 10;
const MOST_INDENT = 12;
const CONTROLS =
  /^(button|link|textbox|searchbox|checkbox|radio|combobox|listbox|option|menuitem\w*|slider|spinbutton|switch|tab|treeitem)$/;
/** They only hold other nodes, which are shown in their place. */
const WRAPPERS = /^(none|generic|RootWebArea|paragraph|LabelText|MenuListPopup|rowgroup|Layout\w+)$/;
const INLINE = /^(strong|emphasis|code|mark|time|subscript|superscript)$/;
const TEXTS = /^(StaticText|InlineTextBox|LineBreak|ListMarker)$/;
const DATE_FIELDS = /^(Date|DateTime|InputTime)$/;
const STATES = ["checked", "pressed", "selected", "expanded", "disabled", "required"];

const propertyOf = (node: AxNode, name: string): unknown =>
  node.properties?.find((property) => property.name === name)?.value.value;

const quoted = (text: unknown): string => JSON.stringify(truncate(String(text).trim(), 300));

function detailsOf(node: AxNode): string[] {
  const states = STATES.flatMap((name) => {
    const value = String(propertyOf(node, name) ?? false);
    return value === "false" ? [] : `[${value === "true" ? name : `${name}=${value}`}]`;
  });
  const url = node.role?.value === "link" && propertyOf(node, "url");
  const value = node.value?.value ?? "";
  return [
    ...states,
    ...(value === "" ? [] : [`value=${quoted(value)}`]),
    ...(url ? [`<${truncate(String(url), 300)}>`] : []),
  ];
}

interface Place {
  depth: number;
  /** The name of the nearest node that is shown, which its text need not repeat. */
  said: string;
  /** Pieces of text in one block make one line. */
  block: string;
}

/** The accessibility tree as an outline, with its frames'. A control keeps its ref for as long as its document lasts. */
export async function snapshotOf(tab: Tab, newRef: () => string): Promise<string> {
  const known = new Map([...tab.refs].map(([ref, { node }]) => [node, ref]));
  const lines: { depth: number; text: string; block?: string }[] = [];
  let frames = 0;

  function addText(text: string, { depth, said, block }: Place): void {
    const last = lines.at(-1);
    if (last?.block === block) last.text += text;
    else if (!said.includes(text.trim())) lines.push({ depth, text, block });
  }

  function refOf(node: number, frameId: string, label: string): string {
    const ref = known.get(node) ?? newRef();
    tab.refs.set(ref, { node, frameId, label });
    return `[ref=${ref}]`;
  }

  /** Gives the place of its children. */
  function addNode(node: AxNode, role: string, frameId: string, place: Place): Place {
    const isControl = CONTROLS.test(role) || (propertyOf(node, "focusable") && role !== "RootWebArea");
    if (!isControl && INLINE.test(role)) return place;
    const block = `${frameId} ${node.nodeId}`;
    if (node.ignored || (!isControl && WRAPPERS.test(role))) return { ...place, block };
    const name = truncate(String(node.name?.value ?? "").trim(), 300);
    const label = name ? `${role} ${quoted(name)}` : role;
    const ref = isControl && node.backendDOMNodeId ? [refOf(node.backendDOMNodeId, frameId, label)] : [];
    lines.push({ depth: place.depth, text: [label, ...ref, ...detailsOf(node)].join(" ") });
    return { depth: place.depth + 1, said: name, block };
  }

  async function addFrameIn(backendNodeId: number | undefined, depth: number): Promise<void> {
    const { node } = await tab.channel.send("DOM.describeNode", { backendNodeId });
    if (!node.frameId || ++frames > MOST_FRAMES) throw new Error("The frame is left out.");
    await addFrame(node.frameId, depth);
  }

  async function addFrame(frameId: string, depth: number): Promise<void> {
    const { nodes } = await tab.channel.send("Accessibility.getFullAXTree", { frameId });
    const byId = new Map(nodes.map((node) => [node.nodeId, node]));
    const stack = [{ node: nodes[0], place: { depth, said: "", block: frameId } }];
    for (let next = stack.pop(); next; next = stack.pop()) {
      const { node } = next;
      const role = String(node?.role?.value ?? "none");
      if (role === "StaticText" && !node?.ignored) addText(String(node?.name?.value ?? ""), next.place);
      if (role === "LineBreak") addText(" ", next.place);
      if (!node || TEXTS.test(role)) continue;
      const place = addNode(node, role, frameId, next.place);
      if (role === "Iframe")
        await addFrameIn(node.backendDOMNodeId, place.depth).catch(() => addText("(not readable)", place));
      // What is inside a field is its value again.
      if (propertyOf(node, "editable") === "plaintext" || DATE_FIELDS.test(role)) continue;
      for (const child of node.childIds?.toReversed() ?? []) stack.push({ node: byId.get(child), place });
    }
  }

  await addFrame(tab.id, 0);
  return lines
    .map(({ depth, text }) => `${"  ".repeat(Math.min(depth, MOST_INDENT))}- ${text.trim()}`)
    .join("\n");
}
