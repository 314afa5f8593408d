import { isBatchSettled, type Batch, type BatchParams, type Schemas } from '#client';
import { badInput, CommandError, EXIT, type ExitCode } from '../exit.js';
import { print, printJson, tell } from '../output.js';
import { notTextgate, optionName } from '../remote/failures.js';
import { exitCodeOf, Session, type Followed } from '../remote/session.js';
import { paramsOf, type BatchOptions } from './params.js';
import {
  acceptedLine,
  changeLines,
  countsLine,
  dryRunLines,
  progressDetail,
  rejectionLines,
  warningLines,
} from './report.js';

const SHOWN_REJECTIONS = 20;
const COPY_OPTIONS = ['onlyUnsent', 'answer', 'clicked', 'notClicked'] as const;

export async function batch(path: string | undefined, options: BatchOptions): Promise<ExitCode> {
  if (
    [path, options.list, options.audience, options.copyOf].filter((source) => source !== undefined).length !==
    1
  ) {
    throw badInput('Give one of a file, --list, --audience or --copy-of.');
  }
  const pick = COPY_OPTIONS.find((name) => options[name] !== undefined);
  if (pick && options.copyOf === undefined) throw badInput(`${optionName(pick)} needs --copy-of.`);
  if (options.filter && options.list === undefined) throw badInput('--filter needs --list.');
  if ((options.text ?? options.template ?? options.copyOf ?? options.media) === undefined) {
    throw badInput('--text is required, such as --text "Hi {{first name|there}}".');
  }
  const session = new Session(options);
  const params = await paramsOf(path, options, session);
  if (options.dryRun) return dryRun(params, options, session);

  // No digest is sent, and the idempotency key is random. A run of a series is therefore compared with whatever the
  // run before it left, even if the two began together or an earlier run had the same file.
  const accepted = await session.create(({ batches }, request) =>
    batches.create(params, { ...request, onResponse: ({ headers }) => noteReplay(headers, options) }),
  );
  if (!options.json)
    print(acceptedLine(accepted), ...changeLines(accepted), ...warningLines(accepted.warnings));
  const rejections = await firstRejections(accepted, session);
  if (!options.json && rejections.length > 0) print(...rejectionLines(rejections, accepted.rejected), '');

  const followed =
    options.wait && !isBatchSettled(accepted)
      ? await session.follow(
          accepted,
          ({ batches }, waiting) => batches.wait(accepted.id, waiting),
          (latest) => session.progress.show('Sending', latest.progress, progressDetail(latest)),
        )
      : { last: accepted };
  const { last } = followed;
  if (options.json) printJson({ ...last, rejections });
  else print([statusLine(last), countsLine(last)].filter(Boolean).join(': '));
  advise(followed, session);
  return exitCode(followed);
}

async function dryRun(params: BatchParams, options: BatchOptions, session: Session): Promise<ExitCode> {
  const report = await session.ask(({ batches }, request) => batches.dryRun(params, request));
  if (!Array.isArray(report.sample)) throw notTextgate(session.target, 'answered without a dry run');
  if (options.json) printJson(report);
  else print(...dryRunLines(report));
  if (report.total === 0 && !report.changes) return EXIT.failed;
  if (report.warnings.some(({ code }) => code === 'cancels_most') && !options.allowMassCancel)
    return EXIT.badInput;
  return report.rejected > 0 ? EXIT.partial : EXIT.ok;
}

/** A replayed answer shows the earlier run's changes, which would pass for this run's. */
function noteReplay(headers: Headers, { series, idempotencyKey }: BatchOptions): void {
  if (series && idempotencyKey && headers.has('idempotent-replayed'))
    tell('This --idempotency-key was used before, so nothing was compared. A series needs no key.');
}

/** The batch is under way by now, so a failure here must not end the command as if nothing was sent. */
async function firstRejections(
  { id, rejected }: Batch,
  session: Session,
): Promise<Schemas['RejectionDto'][]> {
  if (rejected === 0) return [];
  try {
    const query = { limit: SHOWN_REJECTIONS };
    return (await session.call(({ batches }, request) => batches.listRejections(id, query, request))).data;
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    tell(`The rejected rows cannot be listed. ${error.message}`);
    return [];
  }
}

function statusLine({ status, reason, sendAt }: Batch): string {
  if (status === 'scheduled') return `scheduled for ${sendAt}`;
  return reason ? `${status} (${reason.replaceAll('_', ' ')})` : status;
}

function advise({ last, cutShort }: Followed<Batch>, session: Session): void {
  const path = `/batches/${last.id}`;
  if (last.rejected > SHOWN_REJECTIONS) tell('All rejected rows:', session.curl('GET', `${path}/rejections`));
  if (hasFailures(last)) tell("Each recipient's outcome:", session.curl('GET', `${path}/export`));
  if (last.status === 'paused') tell('To resume the batch:', session.curl('POST', `${path}/resume`));
  else if (cutShort || last.status === 'running' || last.status === 'scheduled') {
    const advice = 'The batch goes on in the server. To cancel it, use the dashboard or:';
    tell(advice, session.curl('POST', `${path}/cancel`));
  }
}

function hasFailures({ counts, series }: Batch): boolean {
  // The next run of a series may cancel texts while this run is followed, and that is no fault.
  const canceled = series ? 0 : counts.canceled;
  return counts.failed + counts.undelivered + counts.expired + canceled + counts.unknown > 0;
}

function exitCode(followed: Followed<Batch>): ExitCode {
  const { last, cutShort } = followed;
  if (cutShort || last.status === 'paused') return exitCodeOf(followed);
  if (last.status === 'failed' || last.status === 'canceled') return EXIT.failed;
  return last.rejected > 0 || hasFailures(last) ? EXIT.partial : EXIT.ok;
}
