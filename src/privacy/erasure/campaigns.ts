import { Injectable } from '@nestjs/common';
import { conflict } from '../../errors/problem.js';
import { ERASED } from '../../messaging/sql/retired.sql.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import type { Person } from './person.js';

/** Blank values for the fields in which a batch to a single person may describe that person. */
export const BLANK_CAMPAIGN = { name: null, text: '', mediaUrls: [], metadata: null, question: null };

const ERASED_REASON = "The recipient's data has been erased.";

/** Takes a person out of schedules and batches. */
@Injectable()
export class CampaignEraser {
  constructor(private readonly prisma: PrismaService) {}

  /** A schedule that is left with nobody is deleted. */
  leaveSchedules({ e164 }: Person): Promise<number> {
    return this.prisma.$transaction(async (tx) => {
      const rows = await tx.$queryRaw<{ id: string; running: boolean | null }[]>`
        SELECT id, claimed_until > now() AS running FROM schedules
        WHERE to_number = ${e164} OR recipients @> ${JSON.stringify([{ to: e164 }])}::jsonb
          OR (claimed_until > now() AND list_id IN (
            SELECT list_id FROM list_members WHERE contact_id IN (SELECT id FROM contacts WHERE phone = ${e164})))
          OR (claimed_until > now() AND audience_id IN (
            -- The run may have read the audience before a change, so every audience of the contact's owner counts.
            SELECT a.id FROM audiences a JOIN contacts c ON c.app_id IS NOT DISTINCT FROM a.app_id WHERE c.phone = ${e164}))
        ORDER BY id FOR UPDATE`;
      // A running schedule has already read its recipients, and could store a message after we have erased the others.
      if (rows.some(({ running }) => running)) {
        throw conflict(
          'schedule_running',
          'A schedule with this recipient is making its batch. Nothing was erased. Try again in a moment.',
        );
      }
      const ids = rows.map(({ id }) => id);
      await tx.$executeRaw`
        UPDATE schedules SET updated_at = now(), (recipients, recipient_count) = (
          SELECT coalesce(jsonb_agg(recipient ORDER BY place), '[]'),
            CASE WHEN allow_duplicates THEN count(*) ELSE count(DISTINCT recipient -> 'to') END
          FROM jsonb_array_elements(recipients) WITH ORDINALITY AS list(recipient, place)
          WHERE recipient ->> 'to' <> ${e164})
        WHERE id = ANY (${ids}::uuid[])`;
      await tx.schedule.deleteMany({ where: { id: { in: ids }, recipientCount: 0 } });
      return ids.length;
    });
  }

  /**
   * Blanks the batches that were meant for this person alone, because their template is that person's text. In such a
   * batch nobody else has a message, and the person has either a message or all the rejected rows.
   */
  async blankOwnBatches(person: Person): Promise<string[]> {
    const { e164 } = person;
    const spellings = await this.rejectedSpellings(person);
    const rows = await this.prisma.$queryRaw<{ id: string }[]>`
      WITH candidates AS (
        SELECT batch_id FROM messages WHERE to_number = ${e164}
        UNION
        SELECT batch_id FROM (
          SELECT DISTINCT batch_id FROM batch_rejections WHERE value = ANY (${spellings}::text[])) listed
        WHERE NOT EXISTS (
          SELECT FROM batch_rejections
          WHERE batch_id = listed.batch_id AND value <> ALL (${[...spellings, ERASED]}::text[]) OFFSET 0))
      UPDATE batches b SET name = NULL, text = '', media_urls = '{}', metadata = NULL, question = NULL
      WHERE id IN (SELECT batch_id FROM candidates) AND status <> 'importing'
        AND NOT EXISTS (
          SELECT FROM messages WHERE batch_id = b.id AND to_number NOT IN (${e164}, ${ERASED}) OFFSET 0)
      RETURNING id`;
    return rows.map(({ id }) => id);
  }

  /** The rows are blanked and not deleted, so that the batch's counts stay correct. */
  async blankRejections(person: Person): Promise<number> {
    const spellings = await this.rejectedSpellings(person);
    if (spellings.length === 0) return 0;
    const { count } = await this.prisma.batchRejection.updateMany({
      where: { value: { in: spellings } },
      data: { value: ERASED, reason: ERASED_REASON },
    });
    return count;
  }

  /** Rejections hold the number as it was typed, perhaps in another script. */
  async rejectedSpellings(person: Person): Promise<string[]> {
    const candidates = await this.prisma.$queryRaw<{ value: string }[]>`
      SELECT DISTINCT value FROM batch_rejections WHERE value ~ ${person.endingPattern}`;
    return candidates.map(({ value }) => value).filter((value) => person.isIn(value));
  }
}
