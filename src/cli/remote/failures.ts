import { ConnectionError, RateLimitError, ServerError, TextgateError } from '#client';
import { errorLine } from '../../errors/system-error.js';
import { CommandError, EXIT, interrupted } from '../exit.js';
import { quotedCommand } from '../output.js';
import type { Target } from './target.js';

const COMPOUND_FIELDS =
  /\b(mediaUrls|sendAt|expiresAt|timeZone|defaultCountry|phoneColumn|maxFailureRate|recipientTimeZone|smartEncoding|countryColumn|hiddenRows|sendAtColumn|sendBefore|dateOrder|copyOf|onlyUnsent|skipRows|allowDuplicates|timeZoneColumn|keyColumn|fromColumn|cancelMissing|allowMassCancel|wholeSeries|closesAt|mmsRate|dailyLimit|publicUrl|goLive|shortenLinks|stopReaches)\b|(?<=\b[Ss]et )(?:sheet|encoding)\b|(?<=\bneeds )series\b|^(?:series|answer|reference)(?= must )|^filter(?= condition | has )|^clicked(?= is )/g;

/** Turns the client's error into a `CommandError`. `wasReached` tells a restarting server from a wrong address. */
export function explained(error: unknown, target: Target, wasReached: boolean): unknown {
  if (!(error instanceof TextgateError)) return error;
  const failure = failureOf(error, target, wasReached || error.inDoubt);
  return error.inDoubt && error.idempotencyKey ? doubt(failure, error.idempotencyKey) : failure;
}

/** Like `explained`, for a request that sends no text. Its idempotency key is of no use to the person. */
export function explainedChange(error: unknown, target: Target, wasReached: boolean): unknown {
  if (!(error instanceof TextgateError)) return error;
  const failure = failureOf(error, target, wasReached || error.inDoubt);
  if (!error.inDoubt) return failure;
  return new CommandError(
    failure.exitCode === EXIT.interrupted ? EXIT.interrupted : EXIT.undecided,
    'in_doubt',
    `${failure.message} The change may have been made, so look before you repeat it.`,
  );
}

/** Like `explained`, for a request that stores nothing, so that a lost answer leaves no doubt. */
export function explainedQuestion(error: unknown, target: Target, wasReached: boolean): unknown {
  return error instanceof TextgateError ? failureOf(error, target, wasReached || error.inDoubt) : error;
}

/** A short cause for a failure that a retry may get past. */
export function causeOf({ status, problem, cause }: TextgateError): string {
  if (status === 0) return errorLine(cause);
  return `HTTP ${status}${problem.detail ? `: ${problem.detail.replace(/\.$/, '')}` : ''}`;
}

function failureOf(error: TextgateError, target: Target, wasReached: boolean): CommandError {
  const { code, status, message, problem } = error;
  const { url, keySource } = target;
  if (code === 'aborted') return interrupted();
  if (error instanceof ConnectionError && !wasReached) {
    const advice = `Start one with ${quotedCommand('serve')}, or give its address with --url.`;
    return new CommandError(
      EXIT.noServer,
      'unavailable',
      `No server answers at ${url} (${causeOf(error)}). ${advice}`,
    );
  }
  if ([ConnectionError, ServerError, RateLimitError].some((Kind) => error instanceof Kind)) {
    return new CommandError(
      EXIT.noServer,
      'unavailable',
      `The server at ${url} is unavailable (${causeOf(error)}).`,
    );
  }
  if (code === 'unexpected_answer') {
    if (status === 413) return new CommandError(EXIT.badInput, 'too_large', message);
    return notTextgate(target, message.replace(/^.*?: it |\.$/g, ''));
  }
  if (status === 404 && !message.startsWith('There is no such'))
    return notTextgate(target, `answered "${message}"`);
  if (status === 401) {
    const refusal = `The server at ${url} does not accept the key in ${keySource}. ${quotedCommand('keys create')} makes a new one.`;
    return new CommandError(EXIT.noAccess, code, refusal, { status });
  }
  const exitCode = code === 'missing_scope' ? EXIT.noAccess : EXIT.badInput;
  const advice = withOptionNames(
    message.replace(/^to /, 'The recipient ').replace(/^question /, 'The question '),
  );
  return new CommandError(exitCode, code, advice, { status, errors: problem.errors });
}

function doubt({ exitCode, message }: CommandError, idempotencyKey: string): CommandError {
  return new CommandError(
    exitCode === EXIT.interrupted ? exitCode : EXIT.undecided,
    'in_doubt',
    `${message} The server may have taken the request. To finish without texting anyone twice, run the same command within 24 hours with --idempotency-key ${idempotencyKey}`,
    { idempotencyKey },
  );
}

/** The server's advice, with options in place of the API's fields. */
export function withOptionNames(text: string): string {
  return text.replace(COMPOUND_FIELDS, optionName);
}

/** The option that gives a field of the API. */
export function optionName(field: string): string {
  return field === 'mediaUrls' ? '--media' : `--${field.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
}

export function notTextgate({ url }: Target, evidence: string): CommandError {
  const message = `${url} does not seem to be a Textgate API: it ${evidence}. Check --url, or HOST and PORT.`;
  return new CommandError(EXIT.noServer, 'not_textgate', message);
}
