import { useLayoutEffect } from 'react';
import { NavigationType, useNavigationType } from 'react-router';
import { arriveAt, noteScroll, placeOf, useVisit } from '../lib/visits.js';

const READER_INPUT = ['wheel', 'touchstart', 'pointerdown', 'keydown'];

/** A new page starts at the top, and one that is returned to is where it was left. */
export function useScrollMemory(): void {
  const visit = useVisit();
  const isReturn = useNavigationType() === NavigationType.Pop;
  useLayoutEffect(() => {
    // The browser would restore it before the rows are there.
    history.scrollRestoration = 'manual';
    const left = arriveAt(visit);
    const listening = new AbortController();
    const { signal } = listening;
    let restoring = isReturn || !left || placeOf(left.pathname) !== placeOf(visit.pathname);

    const restore = (): void => {
      if (!restoring) return;
      scrollTo(0, visit.scrollY);
      restoring = scrollY < visit.scrollY - 1;
    };
    restore();
    // The page may be too short until its rows have loaded.
    const growth = new ResizeObserver(restore);
    growth.observe(document.body);
    for (const input of READER_INPUT)
      addEventListener(input, () => (restoring = false), { signal, passive: true });
    addEventListener('scroll', () => restoring || noteScroll(), { signal });
    return () => {
      listening.abort();
      growth.disconnect();
    };
  }, [visit, isReturn]);
}
