import { isMessageSettled, type Message, type WaitingFor } from '#client';
import { EXIT, type ExitCode } from './exit.js';
import { counted, print, printJson, tell } from './output.js';
import { mediaUrlsOf } from './remote/media.js';
import { exitCodeOf, messageFields, Session, type Followed, type RemoteOptions } from './remote/session.js';

const FAILURES: Message['status'][] = ['undelivered', 'failed', 'suppressed', 'canceled', 'expired'];

const WAITS: Record<Exclude<WaitingFor['reason'], 'turn'>, string> = {
  app_limit: "held by the app's limit",
  installation_limit: "held by the installation's limit",
  app_paused: 'its app is paused',
  batch_paused: 'its batch is paused',
  provider_down: 'its provider is down',
  provider_paused: 'its provider is paused',
  provider_limit: "held by its provider's daily limit",
  no_route: 'no provider can send it',
  quiet_hours: 'held by quiet hours',
  earlier_message: 'behind an earlier message to the same person',
};

export async function send(to: string, text: string, options: RemoteOptions): Promise<ExitCode> {
  const session = new Session(options);
  const params = {
    to,
    text,
    reference: options.reference,
    ...messageFields(options),
    mediaUrls: await mediaUrlsOf(options, session),
  };
  const accepted = await session.create(({ messages }, request) => messages.create(params, request));

  let shown = '';
  const show = (message: Message): void => {
    const line = statusLine(message);
    if (!options.json && line !== shown) print(line);
    shown = line;
  };
  if (!options.json) {
    const size = `${counted(accepted.segments, 'segment')}, ${accepted.encoding}`;
    print(`Message ${accepted.id} to ${accepted.to} (${size})`);
  }
  show(accepted);
  const followed =
    options.wait && !isMessageSettled(accepted)
      ? await session.follow(accepted, ({ messages }, waiting) => messages.wait(accepted.id, waiting), show)
      : { last: accepted };
  if (options.json) printJson(followed.last);
  return conclude(followed, session);
}

function statusLine({ status, provider, sendAt, error, waitingFor }: Message): string {
  if (waitingFor && waitingFor.reason !== 'turn') {
    const { reason, until } = waitingFor;
    const fault = error ? `. ${error.message}` : '';
    return `${status}: ${WAITS[reason]}${until ? ` until ${until}` : ''} (${reason})${fault}`;
  }
  if (status === 'scheduled') return `scheduled for ${sendAt}`;
  if (error) return `${status}: ${error.message} (${error.code})`;
  return provider && status !== 'queued' ? `${status} via ${provider}` : status;
}

function conclude(followed: Followed<Message>, session: Session): ExitCode {
  const { id, status } = followed.last;
  if (!followed.cutShort) return FAILURES.includes(status) ? EXIT.failed : EXIT.ok;
  if (status === 'sent' && followed.cutShort !== 'interrupted') {
    tell('The carrier has the message. Some carriers never confirm delivery.');
    return EXIT.ok;
  }
  tell(
    `The message was last seen as ${status} and may still arrive, so do not send it again. To look it up:`,
    session.curl('GET', `/messages/${id}`),
  );
  if (status === 'queued') tell('To cancel it:', session.curl('POST', `/messages/${id}/cancel`));
  return exitCodeOf(followed);
}
