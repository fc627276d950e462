import { dirname, resolve } from "node:path";
import { isInside } from "../places.ts";
import type { Findings } from "./findings.ts";
import type { Arg } from "./words.ts";

const ALWAYS: [RegExp, string][] = [
  [/^(sudo|doas|su|runuser|pkexec)$/, "it acts as another user"],
  [/^(shutdown|reboot|halt|poweroff|init|telinit|kexec)$/, "it stops the machine"],
  [/^(mkfs(\..+)?|mke2fs|mkswap|wipefs|blkdiscard|[cs]?fdisk|s?gdisk|parted)$/, "it can erase a disk"],
];

/** Devices that hold nothing. They are not judged as paths. */
export const HARMLESS_DEVICE = /^\/dev\/(null|zero|full|u?random|tty|std(in|out|err)|fd\/\d+)$/;

export function isDevice(path: string): boolean {
  return /^\/dev\/(?!shm\/)/.test(path) && !HARMLESS_DEVICE.test(path);
}

export function isRecursive(args: Arg[]): boolean {
  return args.some(({ text }) =>
    /^(-[a-zA-Z]*[rR]|--(rec|dereference-rec|directories=rec)|--r$|--re$)/.test(text ?? ""),
  );
}

/** Whether it names the workspace, the home, what holds either, a folder at the root, or all that is in one. */
export function isVital({ text, glob }: Arg, { folders, surroundings }: Findings): boolean {
  const path = text ?? glob?.replace(/(^|\/)\.?[*?]+\/*$/, "$1.").replace(/\\(.)/gs, "$1");
  if (!path || path.startsWith("-")) return false;
  return folders
    .map((folder) => resolve(folder, path))
    .some(
      (target) =>
        dirname(target) === "/" ||
        [surroundings.workspace, surroundings.home].some((each) => isInside(target, each)),
    );
}

/** Why a command is one of those that nobody means to run by mistake. */
export function destructionBy(name: string, args: Arg[], findings: Findings): string | undefined {
  const texts = args.map(({ text }) => text ?? "");
  const mayRecurse = isRecursive(args) || args.some(({ text, start }) => text === null && !start);
  if (
    name === "rm" &&
    mayRecurse &&
    args.some((arg) => isVital(arg, findings) && (isRecursive(args) || arg.text))
  )
    return "it deletes the workspace, the home or a system folder";
  if (/^ch(mod|own|grp)$/.test(name) && isRecursive(args) && texts.some((text) => /^\/+[^/]*\/*$/.test(text)))
    return "it changes who may use a system folder";
  if (/^(dd|shred|tee)$/.test(name) && texts.some((text) => isDevice(resolve("/", text.replace(/^of=/, "")))))
    return "it writes to a device";
  if (name === "systemctl" && texts.some((text) => /^(reboot|poweroff|halt|kexec)$/.test(text)))
    return "it stops the machine";
  if (name === "killall5" || (name === "kill" && texts.slice(1).includes("-1")))
    return "it ends every process";
  return ALWAYS.find(([pattern]) => pattern.test(name))?.[1];
}
