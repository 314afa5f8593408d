import { useEffect, useRef } from 'react';

/** For an answer that comes late: says whether the component is still on the page. */
export function useIsOpen(): () => boolean {
  const isOpen = useRef(false);
  useEffect(() => {
    isOpen.current = true;
    return () => void (isOpen.current = false);
  }, []);
  return () => isOpen.current;
}
