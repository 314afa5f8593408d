import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { useCan } from '../../session/session.js';
import { Notice } from '../../ui/states.js';

/** Enough digits for a whole number, and no more than the search takes. */
const WHOLE_NUMBER = /^(?=(?:\P{Nd}*\p{Nd}){7}).{7,40}$/u;

/** A search answers for any number, without the 400 or 404 that the browser would log as an error. */
export function OptOutWarning({ phone }: { phone: string }): ReactNode {
  const q = phone.trim();
  const { data } = useQuery({
    queryKey: ['opt-outs', 'warning', q],
    queryFn: () => api.optOuts.list({ q, limit: 1 }),
    enabled: useCan('read') && WHOLE_NUMBER.test(q),
  });
  const listed = data?.data[0];
  if (!listed) return null;
  return (
    <div role="alert">
      <Notice tone="warn" title={`${listed.phone} has opted out.`}>
        A text to this number will not be sent.
      </Notice>
    </div>
  );
}
