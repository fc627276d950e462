import { useLocation } from "@tanstack/react-router";
import { useEffect } from "react";

/** Goes to the section that the address names, once what lies above it has loaded and will not push it down. */
export function useScrollToHash(isLoaded: boolean): void {
  const hash = useLocation({ select: (location) => location.hash });
  useEffect(() => {
    if (isLoaded && hash) document.getElementById(hash)?.scrollIntoView();
  }, [isLoaded, hash]);
}
