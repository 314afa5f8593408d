import { z } from 'zod';

export const id = z.guid();
export const optionalText = (description: string): z.ZodOptional<z.ZodString> =>
  z.string().min(1).max(400).optional().describe(description);

export const PAGE = {
  limit: z.int().min(1).max(50).default(10),
  cursor: optionalText('The nextCursor of the page before.'),
};

export const SEND_OPTIONS = {
  sendAt: optionalText('ISO 8601 with an offset, or a local time with timeZone. Left out sends now.'),
  expiresAt: optionalText('Do not send after this time.'),
  timeZone: optionalText('An IANA name, such as Europe/Paris.'),
  from: optionalText("A number or sender name. Leave it out for the provider's."),
  category: z.enum(['transactional', 'marketing']).optional().describe('Marketing waits out quiet hours.'),
};

export const PARALLEL_FILES = z
  .int()
  .min(1)
  .max(4)
  .default(2)
  .describe('How many files are worked on at once.');
