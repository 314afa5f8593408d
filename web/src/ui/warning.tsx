import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { ROW_LIST } from '../../../src/spreadsheets/row-lists.js';
import { api, type Schemas } from '../api/client.js';
import { aboutRows } from '../api/row-wording.js';
import { plural } from '../lib/format.js';
import { useCan } from '../session/session.js';
import { Notice } from './states.js';

type Warning = Schemas['Warning'];

/** `already_waiting` has a batch's id in its message, which is all that a stored warning keeps of it. */
const BATCH_ID = /([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})/;

export const batchIdIn = ({ message }: Warning): string | undefined => BATCH_ID.exec(message)?.[0];

interface WarningNoticeProps {
  warning: Warning;
  /** Its rows are a stored list's contacts, whom nobody knows by a row number. */
  isOfList?: boolean;
  /** The buttons that settle it. */
  children?: ReactNode;
}

export function WarningNotice({ warning, isOfList, children }: WarningNoticeProps): ReactNode {
  const plain = aboutRows(warning.message);
  const text = isOfList ? withPeople(plain, warning.recipients) : plain;
  const [before, batchId, after] = warning.code === 'already_waiting' ? text.split(BATCH_ID) : [text];
  return (
    <Notice tone="warn">
      {before}
      {batchId && <CampaignLink id={batchId} />}
      {after}
      {children && <div className="tags choices">{children}</div>}
    </Notice>
  );
}

/** Puts the people in place of "Rows 3 and 5". A stored warning names nobody, so there they are counted. */
function withPeople(text: string, recipients: Warning['recipients'] = []): string {
  return text.replace(ROW_LIST, (_, listed: string, more: string = '') => {
    const rows = listed.split(/\D+/).map(Number);
    const people = recipients
      .filter(({ row }) => rows.includes(row))
      .map(({ name, phone }) => (name ? `${name} (${phone})` : phone));
    if (people.length === 0) return plural(rows.length + Number(more.replace(/\D/g, '')), 'contact');
    return more ? people.join(', ') + more : new Intl.ListFormat('en').format(people);
  });
}

export function CampaignLink({ id }: { id: string }): ReactNode {
  const canRead = useCan('read');
  const { data } = useQuery({
    queryKey: ['batches', id],
    queryFn: () => api.batches.retrieve(id),
    enabled: canRead,
  });
  if (!canRead) return 'an earlier one';
  return (
    <Link to={`/campaigns/${id}`}>
      <bdi>{data?.name ?? 'this one'}</bdi>
    </Link>
  );
}
