import type { ReactNode } from "react";
import { classes } from "./classes.ts";

const SHORE =
  "M8-98C62-102 104-56 98-4 93 38 66 52 40 78 12 106-48 104-78 66-104 32-98-8-78-40-58-72-36-95 8-98Z";
const DEPTHS: number[] = Array.from({ length: 11 }, (_, depth) => depth);

/** The depth lines of a pool, as a backdrop. */
export function Contours({ className }: { className: string }): ReactNode {
  return (
    <svg
      aria-hidden="true"
      viewBox="-110 -110 220 220"
      className={classes("pointer-events-none absolute -z-10", className)}
    >
      {DEPTHS.map((depth) => (
        <path
          key={depth}
          d={SHORE}
          transform={`rotate(${depth * 5}) scale(${1 - depth * 0.085})`}
          vectorEffect="non-scaling-stroke"
          className="fill-accent/2 stroke-accent/15"
        />
      ))}
    </svg>
  );
}
