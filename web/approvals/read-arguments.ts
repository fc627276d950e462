export interface Argument {
  /** Null stands for all of them, as they were written. */
  name: string | null;
  text: string;
}

const STRING_OR_SPACE = /"[^"\\]*(?:\\.[^"\\]*)*"|\s+/g;

/** The same JSON, with its spacing and escapes as `JSON.stringify` would write them. */
function respelled(json: string): string {
  return json.replace(STRING_OR_SPACE, (token) =>
    token[0] === '"' ? JSON.stringify(JSON.parse(token)) : "",
  );
}

/** One entry an argument. If parsing would lose anything, such as a repeated name or a long number, the JSON itself. */
export function readArguments(json: string): Argument[] {
  try {
    const all: unknown = JSON.parse(json);
    if (all && typeof all === "object" && !Array.isArray(all) && JSON.stringify(all) === respelled(json)) {
      return Object.entries(all).map(([name, value]) => ({
        name,
        text: typeof value === "string" ? value : JSON.stringify(value, null, 2),
      }));
    }
  } catch {
    // Still arriving, or never JSON.
  }
  return [{ name: null, text: json }];
}
