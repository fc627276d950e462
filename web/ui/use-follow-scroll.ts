import { type RefObject, useLayoutEffect, useRef, useState } from "react";

const AT_END_PX = 8;

interface FollowScroll {
  viewport: RefObject<HTMLDivElement | null>;
  following: boolean;
  follow: () => void;
}

/**
 * Keeps the end of growing content in view until the reader scrolls up.
 * When `firstKey` changes, content was added above, and the reader's place is kept.
 */
export function useFollowScroll(firstKey?: string): FollowScroll {
  const viewport = useRef<HTMLDivElement>(null);
  const position = useRef({ following: true, top: 0, fromEnd: 0 });
  const [following, setFollowing] = useState<boolean>(true);

  useLayoutEffect(() => {
    const element = viewport.current;
    if (!element?.firstElementChild) return;
    const last = position.current;

    const measure = (): void => {
      const { scrollTop, scrollHeight, clientHeight } = element;
      if (scrollHeight - scrollTop - clientHeight < AT_END_PX) last.following = true;
      else if (scrollTop < last.top) last.following = false;
      last.top = scrollTop;
      last.fromEnd = scrollHeight - scrollTop;
      setFollowing(last.following);
    };
    const observer = new ResizeObserver(() => {
      if (last.following) element.scrollTop = element.scrollHeight;
      measure();
    });
    // Opening a tool card is reading too: what was opened must not slide away.
    const letGo = ({ target }: MouseEvent): void => {
      if (target instanceof Element && target.closest("details:not([open]) > summary"))
        last.following = false;
    };

    observer.observe(element);
    observer.observe(element.firstElementChild);
    element.addEventListener("scroll", measure);
    element.addEventListener("click", letGo);
    return () => {
      observer.disconnect();
      element.removeEventListener("scroll", measure);
      element.removeEventListener("click", letGo);
    };
  }, []);

  useLayoutEffect(() => {
    const element = viewport.current;
    if (element && firstKey) element.scrollTop = element.scrollHeight - position.current.fromEnd;
  }, [firstKey]);

  function follow(): void {
    position.current.following = true;
    viewport.current?.scrollTo({ top: viewport.current.scrollHeight });
  }

  return { viewport, following, follow };
}
