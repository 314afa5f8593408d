import { basename } from 'node:path';
import { z } from 'zod';
import { counted } from '../../spreadsheets/warning.js';
import { questionLines } from '../asking.js';
import { flattened, forEachItem, sumOf, tally } from '../each-item.js';
import { openPreview, type Preview } from '../preview-token.js';
import { Refusal } from '../refusal.js';
import { changeLines } from '../series.js';
import { assertWithinCap, sendOnce, SENDS, tool, PARALLEL_FILES } from '../tool.js';

const SHOWN_NUMBERS = 5;

export const sendBatch = tool({
  name: 'send_batch',
  description:
    'Sends exactly what preview_batch showed, or nothing if the recipients or texts have changed. Calling it again with the same token sends nothing more. Returns once the batches are stored; follow them with get_batches.',
  needs: ['send'],
  annotations: SENDS,
  input: {
    token: z.string().describe('From preview_batch.'),
    concurrency: z
      .int()
      .min(1)
      .max(10_000)
      .optional()
      .describe('The most provider calls in flight for each batch.'),
    maxFailureRate: z
      .number()
      .min(0)
      .max(1)
      .optional()
      .describe('Pauses a batch when more than this share has failed.'),
    continueOnError: z.boolean().default(false).describe('Goes on with the other files when one fails.'),
    parallelFiles: PARALLEL_FILES,
  },
  async run({ token, continueOnError, parallelFiles, ...pace }, call) {
    const { textgate, folder } = call;
    const preview = openPreview(token, call.apiKey);
    const { params, parts, nonce } = preview;
    const recipients = parts.reduce((sum, part) => sum + part.recipients, 0);
    assertWithinCap(recipients, call);
    const broken = parts.filter(({ digest }) => !digest).map(({ file }) => file);
    if (broken.length > 0 && !continueOnError) {
      const advice =
        'Nothing was sent. Mend that and preview again, or set continueOnError to send the others.';
      throw new Refusal(
        'preview_failed',
        `The preview found nobody to text in ${broken.join(', ')}. ${advice}`,
      );
    }
    if (!folder && parts.some(({ file }) => file))
      throw new Refusal('no_folder', 'This preview is of files, which this server cannot read.');
    call.confirm(question(preview));

    const began = performance.now();
    const outcomes = await forEachItem(
      parts,
      { width: parallelFiles, continueOnError },
      call,
      async ({ file, digest }, index) => {
        if (!digest) throw new Refusal('preview_failed', 'Its preview found nobody to text.');
        const upload = file &&
          folder && { file: await folder.open(file), name: params.name ?? basename(file).slice(0, 200) };
        const { sent, repeated } = await sendOnce(['batch', nonce, index], call, (options) =>
          textgate.batches.create({ ...params, ...pace, ...upload, digest }, options),
        );
        const { id: batchId, status, total, rejected, duplicates, skipped, segments, changes } = sent;
        const counts = { recipients: total, rejected, duplicates, skipped, segments };
        return { batchId, status, repeated, ...counts, changes };
      },
    );
    const counts = tally(outcomes);
    return {
      ok: counts.done === parts.length,
      totals: {
        ...counts,
        recipients: sumOf(outcomes, (sent) => sent.recipients),
        segments: sumOf(outcomes, (sent) => sent.segments),
      },
      results: outcomes.map((outcome, index) => ({ file: parts[index]?.file, ...flattened(outcome) })),
      durationMs: Math.round(performance.now() - began),
    };
  },
});

function question(preview: Preview): string[] {
  const { params, parts, firstText, senders = [], warnings, changes, isTemplateHidden } = preview;
  const changed = changeLines(params.series, changes);
  const warned =
    warnings.length > 0 ? [`The preview warned of: ${warnings.join(', ').replaceAll('_', ' ')}`] : [];
  if (parts.every(({ recipients }) => recipients === 0))
    return ['Update the series? Nobody new is texted.', ...changed, ...warned];
  const optedOut = parts.reduce((sum, part) => sum + (part.optedOut ?? 0), 0);
  const withoutConsent = parts.reduce((sum, part) => sum + (part.withoutConsent ?? 0), 0);
  const people = parts.reduce((sum, part) => sum + part.recipients, 0) - optedOut - withoutConsent;
  const segments = parts.reduce((sum, part) => sum + part.segments, 0);
  const files = parts.flatMap(({ file, digest }) => (file && digest ? file : []));
  const given = (params.recipients ?? []).map((each) => (typeof each === 'string' ? { to: each } : each));
  const numbers = given.slice(0, SHOWN_NUMBERS).map(({ to }) => to);
  if (given.length > SHOWN_NUMBERS) numbers.push(`and ${given.length - SHOWN_NUMBERS} more`);
  const hasOwnTimes = params.sendAtColumn !== undefined || given.some((each) => 'sendAt' in each);
  const when = hasOwnTimes ? 'each at its own time' : params.sendAt ? `at ${params.sendAt}` : 'now';
  return [
    `Text ${counted(people, 'person', 'people')} ${when}? That is ${counted(segments, 'segment', 'segments')}.`,
    ...changed,
    `From: ${senders.join(', ') || 'a number that the provider picks'}`,
    ...(files.length > 0 ? [`To the people in ${files.join(', ')}`] : []),
    ...(numbers.length > 0 ? [`To: ${numbers.join(', ')}`] : []),
    ...(params.listId ? [`To the list ${params.listId}`] : []),
    ...(params.filter?.length ? [`Only those who meet: ${JSON.stringify(params.filter)}`] : []),
    ...(preview.audienceName ? [`To the audience ${preview.audienceName}`] : []),
    ...(optedOut > 0
      ? [`${counted(optedOut, 'other has', 'others have')} opted out, and will get nothing.`]
      : []),
    ...(withoutConsent > 0
      ? [`${counted(withoutConsent, 'other lacks', 'others lack')} the list's consent, and will get nothing.`]
      : []),
    `The first reads: ${firstText}`,
    // The sample hides where its links lead.
    ...(params.shortenLinks ? [`Its short links stand for those in: ${params.text ?? 'the template'}`] : []),
    ...questionLines(params.question),
    ...(isTemplateHidden
      ? ['This key cannot read the template, so any question and replies in it are not shown.']
      : []),
    ...warned,
  ];
}
