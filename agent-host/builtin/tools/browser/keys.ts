import type { Protocol } from "devtools-protocol";

type KeyEvent = Omit<Protocol.Input.DispatchKeyEventRequest, "type">;

const MODIFIERS = new Map(Object.entries({ alt: 1, control: 2, ctrl: 2, meta: 4, shift: 8 }));
const SHIFT = 8;

const KEY_CODES = {
  Backspace: 8,
  Tab: 9,
  Enter: 13,
  Escape: 27,
  Space: 32,
  PageUp: 33,
  PageDown: 34,
  End: 35,
  Home: 36,
  ArrowLeft: 37,
  ArrowUp: 38,
  ArrowRight: 39,
  ArrowDown: 40,
  Delete: 46,
};

function keyOf(name: string): KeyEvent | undefined {
  const [code, keyCode] =
    Object.entries(KEY_CODES).find(([known]) => known.toLowerCase() === name.toLowerCase()) ?? [];
  if (code === "Space") return { key: " ", text: " ", code, windowsVirtualKeyCode: keyCode };
  if (code)
    return { key: code, code, windowsVirtualKeyCode: keyCode, ...(code === "Enter" && { text: "\r" }) };
  if ([...name].length !== 1) return undefined;
  if (!/[a-z\d]/i.test(name)) return { key: name, text: name };
  const upper = name.toUpperCase();
  const physical = `${/\d/.test(name) ? "Digit" : "Key"}${upper}`;
  return { key: name, text: name, code: physical, windowsVirtualKeyCode: upper.charCodeAt(0) };
}

/** Reads a key such as `Enter`, `a` or `Control+a`. */
export function readKey(typed: string): KeyEvent {
  const parts = typed.split(/\+(?=.)/);
  const key = keyOf(parts.pop() ?? "");
  const held = parts.map((part) => MODIFIERS.get(part.toLowerCase()) ?? 0);
  if (!key || held.includes(0))
    throw new Error(
      `"${typed}" is not a key. Give one character or one of ${Object.keys(KEY_CODES).join(", ")}, after any of Control+, Shift+, Alt+ and Meta+.`,
    );
  const modifiers = held.reduce((all, bit) => all | bit, 0);
  // A shortcut types nothing.
  return { ...key, modifiers, ...(modifiers & ~SHIFT ? { text: undefined } : {}) };
}
