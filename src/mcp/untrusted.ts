import type { Message } from '#client';

/**
 * What a person reading over the model's shoulder would not see: controls, marks that reorder a line, and the
 * tag characters in which whole sentences can be hidden. The joiners stay, as scripts and emoji need them.
 */
const HIDDEN = /(?![\n\u200c\u200d])[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\u{e0100}-\u{e01ef}]/gu;

export function escaped(text: string): string {
  return text.replace(HIDDEN, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

/** A login code is none of a model's business, even redacted. */
export function isShown({ category }: Message): boolean {
  return category !== 'otp';
}

/** Without `metadata`, where apps keep their own secrets, and without links to media. */
export function shownMessage(message: Message): object {
  const { id, direction, status, to, from, text, segments, error, price, batchId, conversationId } = message;
  // An automatic reply may quote what it answers.
  const isForeign = direction === 'inbound' || Boolean(message.metadata?.autoReply);
  return {
    ...{ id, direction, status, to, from, [isForeign ? 'untrustedText' : 'text']: text, segments },
    attachments: message.mediaUrls.length || undefined,
    error: error && { code: error.code, message: error.message },
    waitingFor: message.waitingFor ?? undefined,
    ...{ price, batchId, conversationId, author: message.createdBy?.name },
    ...{ sendAt: message.sendAt, createdAt: message.createdAt },
  };
}
