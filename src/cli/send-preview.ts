import { EXIT, type ExitCode } from './exit.js';
import { counted, print, printJson, table } from './output.js';
import { notTextgate, withOptionNames } from './remote/failures.js';
import { mediaUrlsOf } from './remote/media.js';
import { messageFields, Session, type RemoteOptions } from './remote/session.js';

/** `send --dry-run`. It fails if the text would be refused, or would have to wait for a provider. */
export async function previewSend(to: string, text: string, options: RemoteOptions): Promise<ExitCode> {
  const session = new Session(options);
  const { from, provider, category, smartEncoding, shortenLinks } = messageFields(options);
  const mediaUrls = await mediaUrlsOf(options, session);
  const params = { to, text, from, provider, category, mediaUrls, smartEncoding, shortenLinks };
  const preview = await session.ask(({ messages }, request) => messages.preview(params, request));
  const { route, segments, encoding } = preview;
  if (!route) throw notTextgate(session.target, 'answered without a route');

  if (options.json) printJson(preview);
  else {
    const rows = [
      ...(shortenLinks ? [['Text', preview.text ?? text]] : []),
      ['Size', `${counted(segments, 'segment')}, ${encoding}`],
      ['Provider', route.provider ?? 'none'],
      ...(route.from ? [['From', route.from]] : []),
      ['Why', withOptionNames(route.reason)],
      ...route.passedOver.map((other) => [`Not ${other.provider}`, other.reason]),
    ];
    print('Dry run: nothing was sent.', ...table(rows, '  '));
  }
  return route.provider ? EXIT.ok : EXIT.failed;
}
