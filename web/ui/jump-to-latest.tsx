import { ArrowDown } from "lucide-react";
import type { ReactNode } from "react";
import { IconButton } from "./button.tsx";

/** Floats over the bottom of a positioned box that has been scrolled away from its end. */
export function JumpToLatest({ onClick }: { onClick(): void }): ReactNode {
  return (
    <IconButton
      label="Jump to latest"
      icon={ArrowDown}
      variant="secondary"
      onClick={onClick}
      className="absolute bottom-3 left-1/2 -translate-x-1/2 rounded-full! shadow-float"
    />
  );
}
