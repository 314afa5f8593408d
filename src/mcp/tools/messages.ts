import { z } from 'zod';
import { PermissionError } from '#client';
import { QUESTION, questionLines } from '../asking.js';
import { Refusal } from '../refusal.js';
import {
  assertWithinCap,
  sendOnce,
  SENDS,
  tool,
  id,
  optionalText,
  SEND_OPTIONS,
  type Call,
} from '../tool.js';
import { isShown, shownMessage } from '../untrusted.js';

export const sendMessage = tool({
  name: 'send_message',
  description:
    'Sends one text, now or later: to a number, or as a reply in a conversation. For several people use preview_batch, not this tool many times.',
  needs: ['send'],
  annotations: SENDS,
  input: {
    to: optionalText('A number such as +12025550145.'),
    conversationId: id.optional().describe('Instead of to: replies from the number that they wrote to.'),
    afterMessageId: id
      .optional()
      .describe(
        'With conversationId: the newest message that you have read. If there is a newer one, nothing is sent.',
      ),
    text: z.string().min(1),
    idempotencyKey: z
      .string()
      .min(1)
      .max(200)
      .describe(
        'Make one up for each new text, such as a UUID. Use the same when you repeat a call: it then sends nothing more.',
      ),
    ...SEND_OPTIONS,
    question: QUESTION,
  },
  async run({ to, conversationId, afterMessageId, idempotencyKey, ...params }, call) {
    const { textgate, signal } = call;
    if (Boolean(to) === Boolean(conversationId) || (to && afterMessageId)) {
      throw new Refusal(
        'invalid_request',
        'Give either to, or conversationId with an optional afterMessageId.',
      );
    }
    assertWithinCap(1, call);
    const { text, shortenLinks } = params;
    const { segments } = await textgate.messages.preview({ text, shortenLinks }, { signal });
    const recipient = to ?? (await contactOf(conversationId ?? '', call));
    const when = params.sendAt ? `at ${params.sendAt}` : 'now';
    call.confirm([
      `Text ${recipient} ${when}? That is ${segments} ${segments === 1 ? 'segment' : 'segments'}.`,
      ...(params.from ? [`From: ${params.from}`] : []),
      `It reads: ${text}`,
      ...(shortenLinks ? ['Its links are replaced with short ones that count clicks.'] : []),
      ...questionLines(params.question),
    ]);
    const { sent, repeated } = await sendOnce(['message', idempotencyKey], call, (options) =>
      conversationId
        ? textgate.conversations.reply(conversationId, { ...params, afterMessageId }, options)
        : textgate.messages.create({ ...params, to: recipient }, options),
    );
    return { ...shownMessage(sent), repeated };
  },
});

export const cancelMessage = tool({
  name: 'cancel_message',
  description: 'Cancels one text that is scheduled or still waits.',
  needs: ['send'],
  annotations: { destructiveHint: true, idempotentHint: true, openWorldHint: false },
  input: { messageId: id },
  async run({ messageId }, { textgate, signal }) {
    const message = await textgate.messages.cancel(messageId, { signal });
    return isShown(message) ? shownMessage(message) : { id: message.id, status: message.status };
  },
});

export const addOptOut = tool({
  name: 'add_opt_out',
  description:
    'Stops all texts to a number, including those that wait. Only an admin can undo it, and no tool here can.',
  needs: ['send'],
  annotations: { destructiveHint: true, idempotentHint: true, openWorldHint: false },
  input: { phone: z.string().min(1), note: optionalText('Why, for the record.') },
  run: (params, { textgate, signal }) => textgate.optOuts.create(params, { signal }),
});

async function contactOf(conversationId: string, { textgate, signal }: Call): Promise<string> {
  try {
    return (await textgate.conversations.retrieve(conversationId, { signal })).contact;
  } catch (error) {
    if (error instanceof PermissionError) return `the person in conversation ${conversationId}`;
    throw error;
  }
}
