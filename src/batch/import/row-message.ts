import { accept, refuse, type Parsed } from '../../errors/parsed.js';
import { textCheck } from '../../http/fields.js';
import type { Composer, Envelope } from '../../messaging/composer.js';
import { MAX_REFERENCE_LENGTH } from '../../messaging/message-requests.dto.js';
import type { NewMessage } from '../../messaging/new-message.js';
import { inspectPhone, type InspectedPhone } from '../../sms/phone/phone.js';
import { isBlank } from '../../sms/template.js';
import { unstorableReason } from '../../sms/text.js';
import { cellError } from '../../spreadsheets/cells.js';
import { parseTimeZone } from '../../time/times.js';
import type { Candidate, SourceRow } from './source.js';

const SUBJECTS: Record<string, string> = {
  to: 'The number',
  from: 'The sender',
  text: 'The text',
  mediaUrls: 'The media',
  timeZone: 'The time zone',
  sendAt: 'The time',
  reference: 'The id',
};

const checkReference = textCheck({ max: MAX_REFERENCE_LENGTH });

export function phoneOf(row: SourceRow, { defaultCountry }: Envelope): Parsed<InspectedPhone> {
  return row.phone?.() ?? inspectPhone(row.to, defaultCountry);
}

/** Why a row's reference cannot be used, if it has one. */
export function referenceFault({ reference }: SourceRow): string | undefined {
  if (reference === undefined) return undefined;
  return checkReference(reference) ?? (cellError(reference, '') && "is a spreadsheet's error");
}

/** A row's message, or the sentence that rejects the row. */
export function composeRow(
  composer: Composer,
  envelope: Parsed<Envelope>,
  candidate: Candidate,
  phone: Parsed<InspectedPhone>,
  defaultZone: string | undefined,
): Parsed<NewMessage> {
  const { row, text, timeZone, time, reference } = candidate;
  if (!phone.ok) return rejection('to', phone.reason);
  if (!text.ok) return rejection('text', text.reason);
  const unstorable = unstorableReason(text.value);
  if (unstorable) return rejection('text', unstorable);
  const zone = timeZone && !isBlank(timeZone) ? parseTimeZone(timeZone) : undefined;
  if (zone?.ok === false) return rejection('timeZone', zone.reason);
  if (time?.ok === false) return rejection('sendAt', time.reason);
  if (!envelope.ok) return rejection('from', envelope.reason);
  const badReference = referenceFault(candidate);
  if (badReference) return rejection('reference', badReference);

  const { sendAt, expiresAt } = time?.value ?? {};
  const composed = composer.compose(time ? { ...envelope.value, sendAt, expiresAt } : envelope.value, {
    to: phone.value,
    text: text.value,
    ownZone: zone?.value,
    timeZone: defaultZone,
    batchRow: row,
    reference,
  });
  if (!composed.ok) return rejection(composed.field, composed.reason);
  const leavesAt = composed.message.sendAt;
  return leavesAt && expiresAt && new Date(leavesAt) >= expiresAt
    ? rejection('sendAt', 'falls in quiet hours that last until it is too late')
    : accept(composed.message);
}

function rejection(field: string, reason: string): Parsed<never> {
  return refuse(`${SUBJECTS[field] ?? field} ${reason}.`);
}
