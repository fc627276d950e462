// Functions that run in a page, as source. `this` is the element, where they take one.

export const FIND = `function (selector) {
  let all;
  try { all = [...document.querySelectorAll(selector)]; }
  catch { throw new Error(JSON.stringify(selector) + " is neither a ref nor a CSS selector."); }
  return all.find((element) => element.checkVisibility()) ?? all[0];
}`;

export const TEXT = `function () {
  const root = this instanceof Element ? this : (document.body ?? document.documentElement);
  const isField = root instanceof HTMLInputElement || root instanceof HTMLTextAreaElement;
  const text = isField && root.type !== "password" ? root.value : (root?.innerText ?? root?.textContent);
  return (text ?? "").slice(0, 2000000).toWellFormed();
}`;

export const SUMMARY = `function () {
  const status = performance.getEntriesByType("navigation")[0]?.responseStatus ?? 0;
  return { title: String(document.title).slice(0, 300).toWellFormed(), status };
}`;

/** Lets the page's handlers, and what they have queued, run. */
export const PAUSE = "function (ms) { return new Promise((resolve) => setTimeout(resolve, ms)); }";

export const SHOWS = `function (selector, text) {
  const roots = selector ? [...document.querySelectorAll(selector)] : [document.body];
  const plain = (words) => words.replace(/\\s+/g, " ").toLowerCase();
  return roots.some((root) => root?.checkVisibility() && plain(root.innerText ?? "").includes(plain(text)));
}`;

/** A click lands on whatever is on top, which must be what was meant. */
export const AIM = `function () {
  if (!this.isConnected) throw new Error("It is no longer on the page. Take a new snapshot.");
  if (this.matches(":disabled")) throw new Error("It is disabled.");
  if (this.matches("select, option")) throw new Error("Choose with fill: the list as target, and the option as text.");
  this.scrollIntoView({ block: "center", inline: "center", behavior: "instant" });
  const box = [...this.getClientRects()].find(({ width, height }) => width * height > 0);
  if (!box) throw new Error("It is not visible.");
  const top = this.getRootNode().elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
  if (top && !this.contains(top) && !top.contains(this) && top.closest("label")?.control !== this)
    throw new Error("It is covered by <" + top.localName + "> " + JSON.stringify((top.innerText ?? "").slice(0, 100)) + ".");
}`;

/** Gives true if the text is still to be typed, over the selection that it has made. */
export const BEGIN_FILL = `function (text) {
  const changed = () => ["input", "change"].forEach((name) => this.dispatchEvent(new Event(name, { bubbles: true })));
  if (this.matches(":disabled") || this.readOnly) throw new Error("It is disabled or read-only.");
  if (this.matches("select")) {
    const options = [...this.options].filter((option) => !option.disabled);
    const chosen = options.find(({ label }) => label === text) ?? options.find(({ value }) => value === text);
    if (!chosen) throw new Error("It has no such option. It has: " + options.map(({ label }) => label).join(", "));
    chosen.selected = true;
    changed();
    return false;
  }
  const type = this.matches("input") ? this.type : "";
  if (/^(date|time|datetime-local|month|week|color|range)$/.test(type)) {
    this.value = text;
    if (this.value !== text.toLowerCase() && this.value !== text)
      throw new Error("That is not a value for a " + type + " field. Dates are written as 2030-01-31, and times as 13:45.");
    changed();
    return false;
  }
  if (!/^(text|search|email|url|tel|password|number)$/.test(type) && !this.matches("textarea") && !this.isContentEditable)
    throw new Error("It takes no text. Click a button, a checkbox or a radio button.");
  if (type === "number" && Number.isNaN(Number(text))) throw new Error("It takes only a number.");
  this.focus();
  if (!this.getRootNode().activeElement?.contains(this) || !this.matches(":focus") && !this.isContentEditable)
    throw new Error("It is not visible, or cannot be focused.");
  if (this.isContentEditable) this.ownerDocument.getSelection().selectAllChildren(this);
  else this.select();
  return true;
}`;

export const FOCUS = `function () {
  this.focus();
  if (!this.matches(":focus-within, body")) throw new Error("It is not visible, or cannot be focused.");
}`;

/** An application often scrolls a pane and not its page, so this takes what a wheel in the middle would move. */
export const SCROLL = `function (pixels) {
  const isGiven = this instanceof Element;
  if (isGiven) this.scrollIntoView({ block: "center", behavior: "instant" });
  const page = document.scrollingElement ?? document.documentElement;
  const scrolls = (each) => each.scrollHeight > each.clientHeight && /auto|scroll/.test(getComputedStyle(each).overflowY);
  let pane = isGiven ? this : page.scrollHeight > innerHeight ? null : document.elementFromPoint(innerWidth / 2, innerHeight / 2);
  while (pane && !scrolls(pane)) pane = pane.parentElement;
  pane ??= page;
  pane.scrollBy({ top: pixels, behavior: "instant" });
  return { top: Math.round(pane.scrollTop), most: pane.scrollHeight - pane.clientHeight };
}`;
