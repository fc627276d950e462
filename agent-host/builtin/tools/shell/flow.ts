import { type AndOr, forEachChild, type SyntaxNode } from "unbash";
import type { Findings } from "./findings.ts";

type Visit = (node: SyntaxNode) => void;

function visitChain({ commands, operators }: AndOr, findings: Findings, visit: Visit): void {
  const stops: string[] = [];
  commands.forEach((command, index) => {
    const isFallback = operators[index - 1] === "||";
    if (isFallback) findings.mayBeIn(stops);
    visit(command);
    if (isFallback) findings.mayBeIn(stops);
    stops.push(...findings.folders, ...findings.foldersIfFailed.splice(0));
  });
  findings.mayBeIn(stops);
}

/** Visits all of a node's children, and keeps track of which folders the shell may be in at each. */
export function visitChildren(node: SyntaxNode, findings: Findings, visit: Visit): void {
  const children = (): void => forEachChild(node, visit);
  switch (node.type) {
    case "Redirected":
      // The files are opened before the command can change folder.
      for (const each of [...node.redirects, node.command]) visit(each);
      break;
    case "Statement":
      if (node.background) findings.apart(children);
      else children();
      findings.mayBeIn(findings.foldersIfFailed.splice(0));
      break;
    case "AndOr":
      visitChain(node, findings, visit);
      break;
    case "Pipeline":
      // One command alone has a `!` or a `time`, and the first makes a failed `cd` a success.
      if (node.commands.length === 1) findings.perhaps(children);
      else forEachChild(node, (child) => findings.apart(() => visit(child)));
      break;
    case "CommandExpansion":
      if (node.text.startsWith("${")) children();
      else findings.apart(children);
      break;
    case "ArithmeticCommandExpansion":
    case "ProcessSubstitution":
    case "Subshell":
    case "Coproc":
      findings.apart(children);
      break;
    case "If":
    case "Elif":
    case "Case":
      forEachChild(node, (child) => findings.perhaps(() => visit(child)));
      break;
    case "For":
    case "Select":
    case "While":
    case "ArithmeticFor": {
      const { moves } = findings;
      findings.perhaps(children);
      if (findings.moves > moves) findings.hidesPaths("it changes folder in a loop");
      break;
    }
    default:
      children();
  }
}
