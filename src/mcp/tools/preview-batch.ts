import type { DryRun } from '#client';
import { askingOf } from '../asking.js';
import { flattened, forEachItem, sumOf, tally } from '../each-item.js';
import type { Folder } from '../folder.js';
import { sealPreview, type Preview } from '../preview-token.js';
import { Refusal } from '../refusal.js';
import { hasWork, previewedChanges, shownChanges } from '../series.js';
import { assertWithinCap, failureOf, READS, tool, type Tool } from '../tool.js';
import { FILE_INPUT, INPUT } from './batch-input.js';

const SHOWN = 5;

export function previewBatch(folder: Folder | undefined): Tool {
  const sources = folder ? 'recipients, listId, audienceId or files' : 'recipients, listId or audienceId';
  return tool({
    name: 'preview_batch',
    description: `Shows what a batch would send, and sends nothing. Give one of ${sources}. Returns counts, cost, samples, rejected rows, warnings, and the token that send_batch needs.`,
    needs: ['send'],
    annotations: READS,
    input: { ...INPUT, ...((folder && FILE_INPUT) as typeof FILE_INPUT) },
    async run({ files, parallelFiles = 1, ...params }, call) {
      const { textgate, signal } = call;
      if ([files, params.recipients, params.listId, params.audienceId].filter(Boolean).length !== 1) {
        throw new Refusal('invalid_request', `Give exactly one of ${sources}.`);
      }
      if (params.series && files && files.length > 1)
        throw new Refusal(
          'invalid_request',
          'A series takes one file, as each would replace the one before.',
        );
      // The token holds a template's question, so that a later edit cannot change the replies that were agreed to.
      const asking = await askingOf(params, call);
      const names = folder && files ? await distinctNames(folder, files) : [undefined];
      const outcomes = await forEachItem(
        names,
        { width: parallelFiles, continueOnError: true },
        call,
        async (name) =>
          textgate.batches.dryRun(name && folder ? { ...params, file: await folder.open(name) } : params, {
            signal,
          }),
      );
      const reports = outcomes.map((outcome) => (outcome.result === 'done' ? outcome.value : undefined));
      const totals = {
        ...tally(outcomes),
        recipients: sumOf(outcomes, ({ total }) => total),
        optedOut: sumOf(outcomes, ({ optedOut }) => optedOut),
        withoutConsent: sumOf(outcomes, ({ withoutConsent }) => withoutConsent),
        rejected: sumOf(outcomes, ({ rejected }) => rejected),
        skipped: sumOf(outcomes, ({ skipped }) => skipped),
        segments: sumOf(outcomes, ({ segments }) => segments),
      };
      const results = outcomes.map((outcome, index) => ({
        file: names[index],
        ...flattened(outcome.result === 'done' ? { ...outcome, value: shown(outcome.value) } : outcome),
      }));
      try {
        if (!reports.some(hasWork))
          throw new Refusal('no_recipients', 'Nobody would be texted. The results say why.');
        if (!params.allowMassCancel && reports[0]?.warnings.some(({ code }) => code === 'cancels_most'))
          throw new Refusal(
            'cancels_most',
            'This would cancel most of what waits. Ask the user if the list is whole.',
          );
        assertWithinCap(totals.recipients, call);
      } catch (error) {
        return { ok: false, error: failureOf(error), totals, results };
      }
      const { question, isTemplateHidden } = asking;
      const audience = params.audienceId
        ? await textgate.audiences.retrieve(params.audienceId, { signal })
        : undefined;
      const preview = {
        ...previewOf({ ...params, question }, names, reports),
        isTemplateHidden,
        audienceName: audience?.name,
      };
      return { ...sealPreview(preview, call.apiKey), question, totals, results };
    },
  });
}

async function distinctNames(folder: Folder, files: string[]): Promise<string[]> {
  const names = await Promise.all(files.map((file) => folder.nameOf(file)));
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice) throw new Refusal('invalid_request', `${twice} is given twice.`);
  return names;
}

function previewOf(
  params: Preview['params'],
  names: (string | undefined)[],
  reports: (DryRun | undefined)[],
): Preview {
  const parts = reports.map((report, index) => ({
    file: names[index],
    digest: hasWork(report) ? report?.digest : undefined,
    recipients: report?.total ?? 0,
    optedOut: report?.optedOut,
    withoutConsent: report?.withoutConsent,
    segments: report?.segments ?? 0,
  }));
  const [firstText = ''] = reports.flatMap((report) => report?.sample[0]?.text ?? []);
  const warnings = new Set(reports.flatMap((report) => report?.warnings.map(({ code }) => code) ?? []));
  const senders = new Set(reports.flatMap((report) => report?.senders ?? []));
  const changes = previewedChanges(reports[0]);
  return { params, parts, firstText, changes, senders: [...senders], warnings: [...warnings] };
}

function shown(report: DryRun): object {
  const { total, optedOut, rejected, duplicates, segments, estimatedCost, countries, warnings } = report;
  const { firstSendAt, lastSendAt, columns, phoneColumn, sheet, skipped, senders } = report;
  return {
    ...{ recipients: total, optedOut, rejected, duplicates, skipped, segments, estimatedCost, countries },
    ...{ senders, firstSendAt, lastSendAt, columns, phoneColumn, sheet },
    withoutConsent: report.withoutConsent,
    ...shownChanges(report),
    // Contacts' names are other people's words, which belong only in members that are marked as untrusted.
    warnings: warnings.map((warning) => ({ ...warning, recipients: undefined })),
    // A list's cells may have come from a public form.
    untrustedSample: report.sample.slice(0, SHOWN),
    untrustedRejections: report.rejections.slice(0, SHOWN),
  };
}
