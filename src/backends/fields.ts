import * as z from "zod";

export const IdleSeconds = z
  .number()
  .int()
  .min(0)
  .max(7 * 24 * 3600)
  .meta({ description: "Stop the runner after this long without a turn. 0 never stops it" });

export const MemoryMb = z.number().int().min(32).max(4_194_304);
export const Port = z.number().int().min(1).max(65_535);
export const Argument = z.string().refine((text) => !text.includes("\0"), "must not contain NUL");
export const EnvName = z.string().regex(/^[A-Za-z_]\w*$/, "must be the name of an environment variable");
export const UrlPath = z.string().regex(/^\/[\x21-\x7e]*$/, "must be a URL path that starts with /");
export const HeaderToken = z.string().regex(/^[\w-]*$/, "must be letters, digits, - and _");

function hasPlainParts(path: string): boolean {
  return path
    .split("/")
    .every(
      (part) => !/^\.{0,2}$|[\p{Cc}\p{Cs}\\]/u.test(part) && new TextEncoder().encode(part).length <= 200,
    );
}

/** A path that cannot leave the folder that it is relative to. */
export const RelativePath = z
  .string()
  .max(512)
  .refine(hasPlainParts, "must be a relative path such as notes/plan.md, with no . or .. in it");

/** Engines read a colon in a mount as a separator. */
export const AbsolutePath = z
  .string()
  .max(1_024)
  .overwrite((path) => path.replace(/(?<=[^/])\/$/, ""))
  .refine(
    (path) => path.startsWith("/") && !path.includes(":") && hasPlainParts(path.slice(1)),
    "must be an absolute path below /, with no colon, . or .. in it",
  );

export const ImageName = z
  .string()
  .trim()
  .max(512)
  .regex(
    /^[A-Za-z0-9][\w.-]*(:\d+(?=\/))?(\/[a-z0-9][a-z0-9._-]*)*(:\w[\w.-]*)?(@sha256:[0-9a-f]{64})?$/,
    "must be an image's name, such as example/agent:1.2",
  );
