import type { Message } from '#client';

/**
 * Characters that a model reads but a person would not see: controls, marks that reorder a line, and the tag characters
 * in which whole sentences can be hidden. The joiners are allowed, as some scripts and emoji need them.
 */
const HIDDEN = /(?![\n\u200c\u200d])[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\u{e0100}-\u{e01ef}]/gu;

export function escaped(text: string): string {
  return text.replace(HIDDEN, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

/** Messages with one-time codes are hidden from models, even though the code is redacted. */
export function isShown({ category }: Message): boolean {
  return category !== 'otp';
}

/** Leaves out `metadata`, where apps may keep secrets, and the links to media. */
export function shownMessage(message: Message): object {
  const { id, direction, status, to, from, text, segments, error, price, batchId, conversationId } = message;
  // An automatic reply may quote what it answers.
  const isForeign = direction === 'inbound' || Boolean(message.metadata?.autoReply);
  return {
    ...{ id, direction, status, to, from, [isForeign ? 'untrustedText' : 'text']: text, segments },
    attachments: message.mediaUrls.length || undefined,
    clicks: message.clicks ?? undefined,
    error: error && { code: error.code, message: error.message },
    waitingFor: message.waitingFor ?? undefined,
    options: message.question?.options.map(({ name }) => name),
    ...{
      answer: message.answer?.name,
      inReplyTo: message.inReplyTo,
      superseded: message.superseded || undefined,
    },
    // A reference may be a cell of a list.
    untrustedReference: message.reference,
    ...{ price, batchId, conversationId, author: message.createdBy?.name },
    ...{ sendAt: message.sendAt, createdAt: message.createdAt },
  };
}
