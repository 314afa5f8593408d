import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { useCan, useSession } from '../../session/session.js';
import { Notice } from '../../ui/states.js';
import { Reach, type Scope } from './reach.js';

/** Enough digits for a whole number, and no more than the search takes. */
const WHOLE_NUMBER = /^(?=(?:\P{Nd}*\p{Nd}){7}).{7,40}$/u;

/** A text as far as it is known. A narrowed opt-out blocks only some senders, apps and categories. */
interface PlannedText {
  phone: string;
  /** Empty for the sender that routing would choose. */
  from?: string | null;
  /** The default is the session's app. */
  appId?: string | null;
  category?: string;
}

/** A search answers for any number, without the 400 or 404 that the browser would log as an error. */
export function OptOutWarning(text: PlannedText): ReactNode {
  const q = text.phone.trim();
  const { data } = useQuery({
    queryKey: ['opt-outs', 'warning', q],
    queryFn: () => api.optOuts.list({ q, limit: 1 }),
    enabled: useCan('read') && WHOLE_NUMBER.test(q),
  });
  const listed = data?.data[0];
  if (!listed) return null;
  if (listed.scopes) return <NarrowedWarning {...text} phone={listed.phone} scopes={listed.scopes} />;
  return (
    <div role="alert">
      <Notice tone="warn" title={`${listed.phone} has opted out.`}>
        A text to this number will not be sent.
      </Notice>
    </div>
  );
}

const bare = (address: string): string => address.replace(/[\s().-]/g, '').toLowerCase();

function NarrowedWarning({ scopes, ...text }: PlannedText & { scopes: Scope[] }): ReactNode {
  const own = useSession().appId ?? null;
  const { phone, from, category, appId = own } = text;
  const route = { to: phone, text: '.', appId: appId === own ? undefined : (appId ?? undefined) };
  const { data: routed } = useQuery({
    queryKey: ['senders', 'routed', route],
    queryFn: () => api.messages.preview(route),
    enabled: useCan('send') && !from,
  });
  const sender = bare(from || routed?.route?.from || '');
  // A vendor that picks the sender itself might pick the number that got the STOP.
  const isAnySender = !from && Boolean(routed?.route?.provider) && !sender;
  const blocks = ({ reaches, number, appId: owner }: Scope): boolean => {
    if (isAnySender || (number !== null && bare(number) === sender)) return true;
    return reaches === 'marketing' ? category === 'marketing' : owner === appId;
  };
  const blocking = scopes.filter(blocks);
  if (blocking.length > 0)
    return (
      <div role="alert">
        <Notice tone="warn" title={`${phone} has opted out, so this text will not be sent.`}>
          They have blocked: <Reach scopes={blocking} />
        </Notice>
      </div>
    );
  const takesNoOffers = scopes.some(({ reaches }) => reaches === 'marketing');
  return takesNoOffers && <Notice tone="info">{phone} takes no marketing, but can get other texts.</Notice>;
}
