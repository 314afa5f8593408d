import { isObject } from 'class-validator';
import { invalidField, tooLarge } from '../../errors/problem.js';
import type { Template, TemplateVariable } from '../../sms/template.js';
import type { RecipientDto } from '../batch-requests.dto.js';
import { inChunks, type RowSource } from './source.js';
import { inBraces, VariableColumns } from './variable-columns.js';

const MAX_RECIPIENTS = 100_000;
const MEMBERS = new Set(['to', 'variables', 'timeZone', 'recipientTimeZone', 'sendAt', 'reference', 'from']);

/** `timeZone` is the zone for quiet hours. `clockZone` is the zone that `sendAt` is read in. */
type Recipient = RecipientDto & { clockZone?: string };

/** A wrong shape is a bug in the calling program, so the request is refused. A wrong value only rejects its row. */
export function readRecipients(items: unknown[]): Recipient[] {
  if (items.length > MAX_RECIPIENTS) {
    throw tooLarge(
      `recipients has ${items.length} items; the limit is ${MAX_RECIPIENTS}. Upload a file instead.`,
    );
  }
  return items.map((item, index) => (typeof item === 'string' ? { to: item } : readRecipient(item, index)));
}

function readRecipient(item: unknown, index: number): Recipient {
  const fault = (member: string, reason: string): Error =>
    invalidField(`recipients[${index}]${member && `.${member.slice(0, 100)}`}`, reason);
  if (!isObject<Record<string, unknown>>(item))
    throw fault('', 'must be a string such as "+12025550145", or an object with "to"');
  const unknown = Object.keys(item).find((member) => !MEMBERS.has(member));
  if (unknown !== undefined)
    throw fault(unknown, 'is not a known field; put values for the text in variables');

  const { to, variables = null } = item;
  const zoneMember = item.recipientTimeZone ? 'recipientTimeZone' : 'timeZone';
  if (typeof to !== 'string') throw fault('to', 'must be a string, such as "+12025550145"');
  const text = (member: string): string | undefined => {
    const value = item[member] ?? undefined;
    if (value !== undefined && typeof value !== 'string') throw fault(member, 'must be a string');
    return value;
  };
  const own = {
    timeZone: text(zoneMember),
    sendAt: text('sendAt'),
    reference: text('reference'),
    from: text('from'),
  };
  if (variables !== null && !isObject(variables)) throw fault('variables', 'must be a JSON object');
  for (const [name, value] of Object.entries(variables ?? {})) {
    if (typeof value === 'object' && value !== null)
      throw fault(`variables.${name}`, 'must be a string or a number');
  }
  return {
    to,
    variables: (variables ?? undefined) as RecipientDto['variables'],
    ...own,
    clockZone: typeof item.timeZone === 'string' ? item.timeZone : undefined,
  };
}

export function recipientsSource(recipients: Recipient[], template: Template): RowSource {
  const columns = new VariableColumns(template);
  const needed = (): TemplateVariable[] => columns.missing().filter(({ hasFallback }) => !hasFallback);
  for (let index = 0; index < recipients.length && needed().length > 0; index++) {
    columns.cellsOf(recipients[index]?.variables);
  }
  if (needed().length > 0) {
    const remedy = 'add it to their variables, or give a fallback as in {{name|there}}';
    throw invalidField('text', `uses ${inBraces(needed())}, which no recipient has; ${remedy}`);
  }
  columns.addMissing();
  return {
    columns: columns.names,
    hasOwnTimes: recipients.some(({ sendAt }) => sendAt !== undefined),
    rows: () =>
      inChunks(recipients, ({ variables, clockZone, ...own }, index) => ({
        row: index + 1,
        cells: columns.cellsOf(variables),
        clockZone: clockZone || undefined,
        ...own,
      })),
  };
}
