import { useNavigate } from 'react-router';
import { useIsOpen } from './open.js';

/** For a late answer: goes to another page, unless the person has moved on by themselves. */
export function useLeave(): (to: string) => Promise<void> {
  const [navigate, isOpen] = [useNavigate(), useIsOpen()];
  return async (to) => {
    if (isOpen()) await navigate(to);
  };
}
