import { InvalidArgumentError, type Command } from 'commander';

const MAX_SECONDS = 7 * 86_400;

/** The fields that a message and a batch have in common. The server checks their values. */
export function addMessageOptions(command: Command): Command {
  return command
    .optionsGroup('Message:')
    .option('--from <sender>', "a number, short code or name (default: the provider's)")
    .option('--media <url|file>', 'attach a URL or a local file as MMS; may be repeated', collect)
    .option('--shorten-links', 'replace each link with a short one that counts clicks')
    .option('--no-shorten-links', 'do not, although the copied batch did')
    .option('--category <category>', 'transactional, or marketing, which waits out quiet hours')
    .option('--send-at <time>', 'such as 2030-03-04T09:00Z, or a local time with --time-zone')
    .option('--expires-at <time>', 'do not send after this time')
    .option('--time-zone <zone>', 'such as Europe/Paris, for local times and quiet hours')
    .option('--recipient-time-zone <zone>', 'the zone for quiet hours, and nothing else')
    .option('--smart-encoding', 'replace look-alike punctuation where that saves segments')
    .option('--no-smart-encoding', 'do not, whatever SMART_ENCODING says')
    .option('--provider <name>', 'use only this provider, with no failover')
    .option('--metadata <json>', 'your own data, as a JSON object', jsonObject);
}

export function addQuestionOptions(command: Command): Command {
  return command
    .optionsGroup('Question:')
    .option('--ask-to-confirm', 'record YES, Y, 1 or CONFIRM as confirmed, and NO, N or 2 as declined')
    .option(
      '--option <name=keywords>',
      'an answer of your own, such as later=3,LATER; may be repeated',
      collect,
    )
    .option('--reply <name=text>', 'the text for whoever gives that answer; may be repeated', collect)
    .option('--closes-at <time>', 'take no answers after this (default: the appointment, or 7 days)');
}

export function addTargetOptions(command: Command, key = 'an API key'): Command {
  return command
    .option('--url <url>', 'the running server (default: from HOST and PORT)')
    .option('--key <key>', `${key} (default: API_KEY)`);
}

export function addServerOptions(command: Command, defaultTimeout?: number): Command {
  return addTargetOptions(command.optionsGroup('Server:'), 'an API key with the scopes send and read')
    .option(
      '--idempotency-key <key>',
      'makes it safe to run the command again (default: random)',
      headerValue,
    )
    .option('--retry-for <seconds>', 'how long to try again after a lost connection or a 503', seconds, 30)
    .optionsGroup('Options:')
    .option('--no-wait', 'return as soon as the server has accepted it')
    .option('--timeout <seconds>', 'stop following after this long; 0 is no limit', seconds, defaultTimeout)
    .option('--json', 'print JSON');
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function seconds(value: string): number {
  if (/^\d*\.?\d+$/.test(value) && Number(value) <= MAX_SECONDS) return Number(value);
  throw new InvalidArgumentError(`It must be a number from 0 to ${MAX_SECONDS}.`);
}

function headerValue(value: string): string {
  if (/^[!-~]{1,255}$/.test(value)) return value;
  throw new InvalidArgumentError('It must be 1 to 255 ASCII characters, without spaces.');
}

function jsonObject(value: string): object {
  try {
    const parsed: unknown = JSON.parse(value);
    if (typeof parsed === 'object' && parsed !== null && !Array.isArray(parsed)) return parsed;
  } catch {
    // Gets the same advice as JSON that is not an object.
  }
  throw new InvalidArgumentError('It must be a JSON object, such as {"order": 17}.');
}
