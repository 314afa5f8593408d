import { z } from 'zod';
import { Refusal } from '../refusal.js';
import { id, PAGE, READS, tool } from '../tool.js';

const SHOWN = 5;
const SCALAR = z.union([z.string(), z.number(), z.boolean()]);
const VALUES = z.union([SCALAR, z.array(SCALAR)]).optional();

export const FILTER = z
  .array(
    z.strictObject({
      attribute: z.string(),
      is: VALUES,
      isNot: VALUES,
      contains: z.string().optional(),
      above: z.number().optional(),
      below: z.number().optional(),
      before: z.string().optional().describe('A date.'),
      after: z.string().optional(),
      olderThan: z.string().optional().describe('Such as P1Y.'),
      empty: z.boolean().optional(),
      orEmpty: z.boolean().optional().describe('Whether a contact without a value passes.'),
      dateOrder: z.enum(['dmy', 'mdy', 'ymd']).optional(),
      decimalMark: z.enum(['.', ',']).optional(),
    }),
  )
  .optional()
  .describe('Conditions on contacts, each with one comparison. All must hold.');

export const listAudiences = tool({
  name: 'list_audiences',
  description: 'Lists the saved filters on contacts, for preview_batch.',
  needs: ['read'],
  annotations: READS,
  input: PAGE,
  async run(query, { textgate, signal }) {
    const { data, nextCursor } = await textgate.audiences.list(query, { signal });
    const audiences = data.map(({ id: audienceId, name, listId, filter }) => ({
      audienceId,
      name,
      listId,
      filter,
    }));
    return { audiences, nextCursor };
  },
});

export const countContacts = tool({
  name: 'count_contacts',
  description:
    'Counts the contacts in an audience, or those that a filter selects in a list or among all. Without a filter, it shows which attributes there are.',
  needs: ['read'],
  annotations: READS,
  input: { audienceId: id.optional(), listId: id.optional(), filter: FILTER },
  async run({ audienceId, ...given }, { textgate, signal }) {
    if (audienceId && (given.listId ?? given.filter))
      throw new Refusal('invalid_request', 'Give either audienceId, or listId and filter.');
    if (audienceId) {
      const { size, unreadable, warnings } = await textgate.audiences.retrieve(audienceId, { signal });
      return { size, unreadable, warnings };
    }
    const { sample, unreadableSample, attributes, ...counts } = await textgate.audiences.preview(
      { ...given, filter: given.filter ?? [] },
      { signal },
    );
    return {
      ...counts,
      untrustedAttributes: attributes,
      untrustedSample: sample.slice(0, SHOWN),
      untrustedUnreadable: unreadableSample.slice(0, SHOWN),
    };
  },
});
