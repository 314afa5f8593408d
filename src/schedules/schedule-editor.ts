import { Injectable } from '@nestjs/common';
import type { Origin } from '../apps/origin.js';
import { readRecipients } from '../batch/import/recipients-source.js';
import { pick } from '../database/rows.js';
import { fieldError, invalidField, invalidFields, valueOf } from '../errors/problem.js';
import type { Prisma, Schedule } from '../generated/prisma/client.js';
import { jsonColumn } from '../prisma/json-column.js';
import { parsePhone } from '../sms/phone/phone.js';
import { readCountry } from '../spreadsheets/file-options.dto.js';
import { parseTime, parseTimeZone } from '../time/times.js';
import { parseCron, runsAfter, type Timing } from './cron.js';
import { contentOf, RunPlanner, AUDIENCE_FIELDS, CONTENT_FIELDS, type Content } from './schedule-plan.js';
import type { ScheduleUpdateDto } from './schedule-requests.dto.js';

const MAX_LISTED_ERRORS = 20;

const NO_CONTENT: Content = {
  to: null,
  listId: null,
  filter: null,
  audienceId: null,
  recipients: [],
  text: '',
  category: 'transactional',
  from: null,
  provider: null,
  mediaUrls: [],
  metadata: null,
  question: null,
  shortenLinks: false,
  allowDuplicates: false,
  smartEncoding: null,
  recipientTimeZone: null,
};

type ContentColumns = Pick<Prisma.ScheduleUncheckedCreateInput, keyof Content | 'recipientCount'>;

/** Validates a new or changed schedule. Nobody watches a run, so a bad recipient is refused here. */
@Injectable()
export class ScheduleEditor {
  constructor(private readonly planner: RunPlanner) {}

  changesContent(dto: ScheduleUpdateDto): boolean {
    return CONTENT_FIELDS.some((field) => dto[field] !== undefined);
  }

  async content(dto: ScheduleUpdateDto, origin: Origin, stored?: Schedule): Promise<ContentColumns> {
    const content = merged(dto, stored ? contentOf(stored) : NO_CONTENT);
    const { envelope, source, target, screened } = await this.planner.plan(content, {
      origin,
      defaultCountry: readCountry(dto.defaultCountry),
    });
    let recipientCount = source.size ?? 0;
    // A list changes between runs, so each run records whom it could not text.
    for await (const { messages, rejections } of target ? [] : screened()) {
      recipientCount += messages.length;
      if (rejections.length === 0) continue;
      throw invalidFields(
        rejections
          .slice(0, MAX_LISTED_ERRORS)
          .map(({ row, reason }) =>
            fieldError(content.to === null ? `recipients[${row - 1}]` : 'to', `cannot be texted. ${reason}`),
          ),
      );
    }

    const e164 = (to: string): string => valueOf('to', parsePhone(to, envelope.defaultCountry)).e164;
    return {
      ...content,
      to: content.to === null ? null : e164(content.to),
      recipients: content.recipients.map((recipient) => ({ ...recipient, to: e164(recipient.to) })),
      recipientCount,
      filter: jsonColumn(content.filter && target?.filter),
      from: envelope.from ?? null,
      provider: envelope.provider ?? null,
      recipientTimeZone: envelope.recipientTimeZone ?? null,
      metadata: jsonColumn(content.metadata),
      question: jsonColumn(envelope.question ?? null),
    };
  }

  timing(dto: ScheduleUpdateDto, stored: Timing | Schedule): Timing {
    const given = dto.cron ?? stored.cron;
    // A saved expression is not validated again, so one that today's rules refuse does not block an edit.
    const cron = 'id' in stored && given === stored.cron ? given : valueOf('cron', parseCron(given));
    const timeZone = valueOf('timeZone', parseTimeZone(dto.timeZone ?? stored.timeZone));
    const time = (field: 'startAt' | 'endAt'): Date | null => {
      const text = dto[field];
      if (text === undefined) return stored[field];
      return text === null ? null : valueOf(field, parseTime(text, timeZone));
    };
    const timing = { cron, timeZone, startAt: time('startAt'), endAt: time('endAt') };
    if (timing.startAt && timing.endAt && timing.endAt < timing.startAt) {
      throw invalidField('endAt', 'must not be earlier than startAt');
    }
    if (dto.endAt && runsAfter(timing, new Date(), 1).length === 0) {
      throw invalidField('endAt', 'comes before the next run, so the schedule would never run');
    }
    return timing;
  }
}

function merged(dto: ScheduleUpdateDto, base: Content): Content {
  const { to = null, recipients, listId = null, audienceId = null } = dto;
  const [given, second] = AUDIENCE_FIELDS.filter((field) => dto[field] !== undefined);
  if (given && second) throw invalidField(given, `cannot be given together with ${second}`);
  const read = readRecipients(recipients ?? []).map((recipient) => ({ ...recipient, clockZone: undefined }));
  const audience = given ? { to, listId, audienceId, recipients: read } : pick(base, AUDIENCE_FIELDS);
  for (const member of ['sendAt', 'from'] as const) {
    const index = audience.recipients.findIndex((recipient) => recipient[member] !== undefined);
    if (index >= 0) throw invalidField(`recipients[${index}].${member}`, 'is only for a batch');
  }
  const changed = CONTENT_FIELDS.filter((field) => dto[field] !== undefined);
  const content: Content = { ...base, ...pick(dto, changed), ...audience };
  if (dto.filter && content.listId === null) throw invalidField('filter', 'needs listId');
  // The filter stays when one list replaces another, since dropping it would text people who were not meant.
  if (content.listId === null || content.filter?.length === 0) content.filter = null;
  if ((content.to ?? content.listId ?? content.audienceId) === null && content.recipients.length === 0)
    throw invalidField('to', 'or recipients is required');
  return content;
}
