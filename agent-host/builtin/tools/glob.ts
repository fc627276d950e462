const TOKEN = /\\.|\*\*\/|\*+|\[[!^]?[^\]\\]+\]|./gsu;

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");

/** Takes `*`, `**`, `?`, `[a-z]`, `{a,b}` and backslash escapes. Throws if a bracket or brace makes no sense. */
export function globToRegExp(glob: string): RegExp {
  let braces = 0;
  const source = glob.replace(TOKEN, (token) => {
    if (token === "**/") return "(?:.*/)?";
    if (token.startsWith("*")) return token === "*" ? "[^/]*" : ".*";
    if (token === "?") return "[^/]";
    if (token.startsWith("[") && token.length > 1) return token.replace("[!", "[^");
    if (token === "{") {
      braces++;
      return "(?:";
    }
    if (token === "}" && braces > 0) {
      braces--;
      return ")";
    }
    return token === "," && braces > 0 ? "|" : escaped(token.replace(/^\\(?=.)/s, ""));
  });
  return new RegExp(`^${source}$`, "su");
}
