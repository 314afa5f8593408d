import type { ReactNode } from 'react';
import { Link, matchPath } from 'react-router';
import { earlierVisit, RESUME, useVisit } from '../lib/visits.js';
import { Icon } from './icon.js';

export interface WayBack {
  to: string;
  label: string;
  /** The other routes whose lists lead here, each with its label. */
  others?: Record<string, string>;
}

/** Returns to a list as it was left: its filters, its page and its scroll position. */
export function BackLink({ to, label, others = {} }: WayBack): ReactNode {
  const visit = useVisit();
  const [, otherLabel] =
    Object.entries(others).find(([route]) => matchPath(route, visit.from?.pathname ?? '')) ?? [];
  const earlier = otherLabel ? visit.from : earlierVisit(visit, to);
  return (
    <Link className="back" to={earlier ? `${earlier.pathname}${earlier.search}` : to} state={RESUME}>
      <Icon name="back" />
      {otherLabel ?? label}
    </Link>
  );
}
