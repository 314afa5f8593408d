import type { Client } from './client.js';

export const QUESTION = {
  options: [
    { name: 'confirmed', keywords: ['YES', '1'] },
    { name: 'declined', keywords: ['NO', '2'] },
  ],
};

/** The same question, with a reply to a YES and perhaps to a NO. */
export const withReplies = (...replies: string[]) => ({
  options: QUESTION.options.map((option, index) => ({ ...option, reply: replies[index] })),
});

export const inHours = (hours: number) => new Date(Date.now() + hours * 3_600_000).toISOString();

export const answerTo = async (app: Client, { id }: { id: string }) => (await app.message(id)).answer?.name;

/** A batch's messages in the order of their rows. */
export const rowsOf = async (app: Client, { id }: { id: string }) =>
  (await app.all('/messages', { batchId: id })).reverse();
