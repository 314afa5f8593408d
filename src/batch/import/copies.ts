import { pick } from '../../database/rows.js';
import { invalidField } from '../../errors/problem.js';
import { SILENT, UNCLEAR } from '../../questions/question.dto.js';
import { storedQuestion } from '../../questions/question.js';
import type { BatchCreateDto, BatchOptionsDto } from '../batch-requests.dto.js';
import type { BatchState } from '../batch-views.js';
import { wrongStatus } from '../batches.service.js';
import type { CopyRules } from './stored-sources.js';

/** A copy takes the original's settings wherever the request gives none. It never takes the original's times. */
export function planCopy(
  original: BatchState,
  dto: BatchCreateDto,
): { dto: BatchOptionsDto; rules: CopyRules } {
  const { onlyUnsent, answer } = dto;
  const isPicked = answer !== undefined || dto.clicked !== undefined;
  if (original.status === 'importing') throw wrongStatus('not_copyable', 'copied', original);
  if (onlyUnsent && (original.status !== 'canceled' || dto.wholeSeries))
    throw invalidField('onlyUnsent', 'is only for a copy of one canceled batch');
  if (original.lastSendAt && !dto.sendAtColumn && !dto.sendAt && !isPicked) {
    throw invalidField(
      'sendAtColumn',
      'is needed, as each row of the original had its own time. To text them all together, give one time to send at',
    );
  }
  const asked = storedQuestion(original.question);
  const isFollowUp = answer === SILENT || answer === UNCLEAR;
  const kept = {
    ...pick(original, ['name', 'concurrency', 'maxFailureRate', 'rate']),
    ...pick(original, ['from', 'provider', 'mediaUrls', 'metadata', 'smartEncoding', 'shortenLinks']),
    ...pick(original, dto.templateId ? [] : ['text', 'category']),
    // People who have chosen an option are not asked again.
    question: isFollowUp || (!isPicked && !dto.templateId) ? asked && { options: asked.options } : null,
    // The original has merged what should be merged.
    allowDuplicates: answer ? true : null,
  };
  const given = [...Object.entries(kept), ...Object.entries(dto)].filter(
    ([, value]) => value !== null && value !== undefined,
  );
  const hasSameOptions =
    dto.question?.options.every(({ name }) => asked?.options.some((option) => option.name === name)) ?? true;
  return {
    dto: Object.fromEntries(given),
    rules: {
      stoppedAt: onlyUnsent ? (original.finishedAt ?? undefined) : undefined,
      keepsSenders: dto.from === undefined,
      asksAgain: isFollowUp && hasSameOptions,
    },
  };
}
