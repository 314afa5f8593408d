import { api, type Schemas } from '../../api/client.js';
import type { Toast } from '../../ui/toasts.js';
import { whatHappened } from './explanations.js';
import { isHeld, waitSentences } from './waiting.js';

type Message = Schemas['MessageDto'];

/**
 * What to say of a message that was just accepted. The answer to a send does not tell whether the message will go,
 * so the message and the opt-out list are read first. If they cannot be, the notice claims only what is known.
 */
export async function noticeOfSend({ id, to }: Message, canRead: boolean): Promise<Toast> {
  const accepted = { text: 'Message accepted' };
  if (!canRead) return accepted;
  try {
    const [message, optOuts] = await Promise.all([
      api.messages.retrieve(id),
      api.optOuts.list({ q: to, limit: 1 }),
    ]);
    // An opt-out with scopes may not cover this message.
    return noticeOf(
      message,
      optOuts.data.some(({ scopes }) => !scopes),
    );
  } catch {
    return accepted;
  }
}

function noticeOf({ to, status, error, waitingFor, expiresAt }: Message, hasOptedOut: boolean): Toast {
  if (status === 'suppressed' || (hasOptedOut && status === 'queued'))
    return { tone: 'bad', text: `Not sent: ${to} has opted out.` };
  if (hasOptedOut && status === 'scheduled')
    return { tone: 'warn', text: `${to} has opted out, so the message will not go unless they opt back in.` };
  if (isHeld(waitingFor))
    return {
      tone: 'warn',
      text: `The message to ${to} has not left. ${waitSentences(waitingFor, expiresAt)}`,
    };
  if (error && status !== 'queued')
    return { tone: 'bad', text: `The message to ${to}: ${whatHappened(error)}` };
  return { text: status === 'scheduled' ? 'Message scheduled' : 'Message queued' };
}
