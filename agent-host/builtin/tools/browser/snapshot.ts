import type { Protocol } from "devtools-protocol";
import { truncate } from "../../../../src/text/characters.ts";
import type { Tab } from "./tab.ts";

type AxNode = Protocol.Accessibility.AXNode;

const MOST_FRAMES = 10;
const MOST_INDENT = 12;
const CONTROLS =
  /^(button|link|textbox|searchbox|checkbox|radio|combobox|listbox|option|menuitem\w*|slider|spinbutton|switch|tab|treeitem)$/;
/** They only hold other nodes, which are shown in their place. */
const WRAPPERS =
  /^(none|generic|RootWebArea|paragraph|LabelText|MenuListPopup|rowgroup|strong|emphasis|Layout\w+)$/;
const UNSHOWN = /^(InlineTextBox|LineBreak|ListMarker)$/;
const STATES = ["checked", "pressed", "selected", "expanded", "disabled", "required", "level"];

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

/** The accessibility tree as an outline, with its frames'. A control keeps its ref for as long as its document lasts. */
export async function snapshotOf(tab: Tab, newRef: () => string): Promise<string> {
  const known = new Map([...tab.refs].map(([ref, { node }]) => [node, ref]));
  const lines: string[] = [];
  let frames = 0;

  function refOf(node: number, frameId: string, label: string): string {
    const ref = known.get(node) ?? newRef();
    tab.refs.set(ref, { node, frameId, label });
    return `[ref=${ref}]`;
  }

  async function addFrameIn(backendNodeId: number, depth: number): Promise<void> {
    const { node } = await tab.channel.send("DOM.describeNode", { backendNodeId });
    if (!node.frameId || ++frames > MOST_FRAMES) throw new Error("The frame is left out.");
    await addFrame(node.frameId, depth);
  }

  async function addFrame(frameId: string, rootDepth: number): Promise<void> {
    const { nodes } = await tab.channel.send("Accessibility.getFullAXTree", { frameId });
    const byId = new Map(nodes.map((node) => [node.nodeId, node]));
    const stack = [{ node: nodes[0], depth: rootDepth, said: "" }];
    for (let next = stack.pop(); next; next = stack.pop()) {
      const { node, depth, said } = next;
      const role = String(node?.role?.value ?? "none");
      if (!node || UNSHOWN.test(role)) continue;
      const name = String(node.name?.value ?? "").trim();
      const add = (text: string): number =>
        lines.push(`${"  ".repeat(Math.min(depth, MOST_INDENT))}- ${text}`);
      if (role === "StaticText") {
        if (!node.ignored && !said.includes(name)) add(truncate(name, 2_000));
        continue;
      }
      const id = node.backendDOMNodeId;
      const isControl = CONTROLS.test(role) || (propertyOf(node, "focusable") && role !== "RootWebArea");
      const isShown = !node.ignored && (isControl || !WRAPPERS.test(role));
      const label = name ? `${role} ${quoted(name)}` : role;
      if (isShown)
        add([label, ...(isControl && id ? [refOf(id, frameId, label)] : []), ...detailsOf(node)].join(" "));
      if (isShown && role === "Iframe" && id)
        await addFrameIn(id, depth + 1).catch(() => add("(not readable)"));
      // What is inside a text field is its value again.
      if (propertyOf(node, "editable") === "plaintext") continue;
      const inner = isShown ? { depth: depth + 1, said: truncate(name, 300) } : { depth, said };
      for (const child of node.childIds?.toReversed() ?? []) stack.push({ node: byId.get(child), ...inner });
    }
  }

  await addFrame(tab.id, 0);
  return lines.join("\n");
}
