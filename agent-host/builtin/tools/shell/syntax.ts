import type { SyntaxNode } from "unbash";
import { EVALUATES } from "./builtins.ts";
import type { Findings } from "./findings.ts";
import { noteAssignment } from "./variables.ts";

const BASH_NODES: SyntaxNode["type"][] = [
  "AnsiCQuoted",
  "ArithmeticCommand",
  "ArithmeticFor",
  "ArrayValue",
  "BraceExpansion",
  "Coproc",
  "ExtendedGlob",
  "FileDescriptorVariable",
  "HereString",
  "LocaleString",
  "ProcessSubstitution",
  "Select",
  "TestCommand",
  "Time",
];

const NUMBER = /^\s*-?\d+\s*$/;

/** The parser recovers from an error, but its tree may then not be what a shell would run. */
export function faultOf(node: SyntaxNode): string | undefined {
  if (node.type === "Script") return node.errors?.[0]?.message;
  return "script" in node && !node.script ? "a substitution is too deep" : undefined;
}

/** Whether another shell would read it in another way. To dash, `a &>b c` is two commands. */
export function isBashOnly(node: SyntaxNode): boolean {
  switch (node.type) {
    case "Redirect":
      return node.operator.startsWith("&");
    case "FileDescriptor":
      return node.end - node.pos > 1;
    case "Pipeline":
      return node.operators.includes("|&");
    case "Function":
      return node.name.pos !== node.pos;
    case "Assignment":
      return Boolean(node.append || node.index);
    case "ArithmeticExpansion":
      return node.text.startsWith("$[");
    case "CommandExpansion":
      return node.text.startsWith("${");
    case "ParameterExpansion":
      return !/^(Default|Remove)$/.test(node.operation?.type ?? "Default") || Boolean(node.index);
    default:
      return BASH_NODES.includes(node.type);
  }
}

/** Bash evaluates the text of a variable that arithmetic names, and a subscript in that text can hold `$(…)`. */
function evaluatesText(node: SyntaxNode): boolean {
  switch (node.type) {
    case "ArithmeticWord":
      return !NUMBER.test(node.value);
    case "ArithmeticExpansion":
      return !/^\$(\(\(|\[)[\d\s+*/%()<>=!&|^?:,-]*\]?$/.test(node.text);
    case "ArithmeticCommand":
      return !/^[\d\s+*/%()<>=!&|^?:,-]*$/.test(node.body);
    case "ArithmeticCommandExpansion":
    case "ArithmeticFor":
    case "ArrayValue":
    case "Transform":
    case "Unknown":
      return true;
    case "Assignment":
      return node.index !== undefined;
    case "ParameterExpansion":
      return node.prefix === "!" || !/^(\d+|[@*])$/.test(node.index?.text ?? "0");
    case "Slice":
      return !NUMBER.test(node.offset.text) || !NUMBER.test(node.length?.text ?? "0");
    case "TestUnary":
      return node.operator === "-v" && !/^\w+$/.test(node.operand.text);
    case "TestBinary":
      return (
        /^-(eq|ne|[lg][te])$/.test(node.operator) &&
        ![node.left, node.right].every(({ text }) => /^(-?\d+|\$[?#])$/.test(text))
      );
    default:
      return false;
  }
}

function variableSetBy(node: SyntaxNode): string | undefined {
  if (node.type === "Assignment" || node.type === "FileDescriptorVariable") return node.name;
  if (node.type === "For" || node.type === "Select" || node.type === "Coproc") return node.name?.text;
  const assigns = node.type === "ParameterExpansion" && node.operation?.operator.endsWith("=");
  return assigns ? node.parameter : undefined;
}

/** Notes the syntax by which a line can run what it does not spell out. */
export function noteTricks(node: SyntaxNode, findings: Findings): void {
  const name = variableSetBy(node);
  if (name !== undefined) noteAssignment(findings, name);
  if (evaluatesText(node)) findings.hidesCommands(EVALUATES);
  if (node.type === "LocaleString") findings.hidesCommands('bash expands the translation of a $"…" string');
  // Whether single quotes protect a substitution here depends on the operator, the shell and its version.
  if (node.type === "ParameterExpansion" && node.text.includes("'") && /\$\(|`/.test(node.text))
    findings.hidesCommands("it has quotes and a substitution inside a parameter");
}
