export interface DiffLine {
  /** A `note` is the head of a hunk, or anything else that is not a line of the file. */
  kind: "added" | "removed" | "kept" | "note";
  /** In the new file, or for a removed line in the old one. */
  number?: number;
  text: string;
}

const HUNK = /^@@ -(\d+)(?:,\d+)? \+(\d+)(?:,\d+)? @@/;

/** Reads one file's unified diff. It may have been cut short, which a strict parser would refuse. */
export function diffLines(diff: string): DiffLine[] {
  const lines = diff.replace(/\n$/, "").split("\n");
  const firstHunk = lines.findIndex((line) => HUNK.test(line));
  if (firstHunk < 0) return lines.map((text) => ({ kind: "note", text }));

  let [before, after] = [0, 0];
  return lines.slice(firstHunk).map((line): DiffLine => {
    const hunk = HUNK.exec(line);
    if (hunk) [before, after] = [Number(hunk[1]), Number(hunk[2])];
    const text = line.slice(1);
    if (line[0] === "+") return { kind: "added", number: after++, text };
    if (line[0] === "-") return { kind: "removed", number: before++, text };
    if (line[0] !== " ") return { kind: "note", text: line };
    before++;
    return { kind: "kept", number: after++, text };
  });
}
