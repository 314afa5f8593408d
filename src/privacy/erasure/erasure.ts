import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { audit, type Actor } from '../../audit/audit-trail.js';
import { recordedSpellings } from '../../auth/otp/verifications/unread-numbers.js';
import { Settings } from '../../config/settings.js';
import { listedAmong } from '../../consent/opt-out-checks.js';
import { Contacts } from '../../contacts/contacts.js';
import { isLocked } from '../../database/database-errors.js';
import { Sql } from '../../database/sql.js';
import { ERASED_FINGERPRINT } from '../../http/idempotency.js';
import { phoneInUrl } from '../../http/phone-fields.js';
import { ERASE_UPLOADS } from '../../media/uploads/uploads.sql.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { AccountEraser } from './accounts.js';
import { CampaignEraser } from './campaigns.js';
import type { ErasureDto } from './erasure.dto.js';
import { EventEraser } from './events.js';
import { FilterEraser } from './filters.js';
import { BLANK, CANCEL_WAITING, GIVE_UP_CALLS, LOCK_NEXT } from './messages.sql.js';
import { Person } from './person.js';

const STEP_MESSAGES = 500;
const LOCKED_POLL_MS = 200;

type MessageCounts = Record<'canceled' | 'inFlight' | 'messages' | 'receipts', number>;

/** Erases one person. The steps commit separately, in an order that lets a second request finish after a crash. */
@Injectable()
export class Erasure {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly campaigns: CampaignEraser,
    private readonly contacts: Contacts,
    private readonly events: EventEraser,
    private readonly filters: FilterEraser,
    private readonly accounts: AccountEraser,
    private readonly settings: Settings,
  ) {}

  async erase(phone: string, actor: Actor): Promise<ErasureDto> {
    const person = new Person(phoneInUrl(phone, this.settings.defaultCountry));
    const { e164 } = person;

    // The order matters. Anything that could create another message is erased first. Next come the records that are
    // found through messages and rejections, and only then the messages and rejections themselves.
    const schedules = await this.campaigns.leaveSchedules(person);
    const contacts = await this.contacts.erase(e164);
    await this.prisma.$executeRaw`DELETE FROM inbound_parts WHERE text_key ~ ${person.pattern}`;
    await this.leaveIntegrations(person);
    await this.filters.blank(person);
    const accounts = await this.accounts.removePhone(person, actor);
    const ownBatches = await this.campaigns.blankOwnBatches(person);
    const idempotentAnswers = await this.blankAnswers(person, ownBatches);
    const batchEvents = ownBatches.length > 0 ? await this.events.blank(person, ownBatches) : 0;
    const uploads = (await this.sql.run(ERASE_UPLOADS, { phone: e164 })).length;
    const { canceled, inFlight, messages, receipts } = await this.blankMessages(person);

    const erased = {
      messages,
      receipts: receipts + (await this.deleteUnmatchedReceipts(person)),
      conversations: (await this.prisma.conversation.deleteMany({ where: { contact: e164 } })).count,
      batches: ownBatches.length,
      uploads,
      rejections: await this.campaigns.blankRejections(person),
      schedules,
      contacts,
      events: batchEvents + (await this.events.blank(person, ownBatches)),
      codes: await this.accounts.deleteCodes(person),
      verifications: (
        await this.prisma.verification.deleteMany({ where: { phone: { in: recordedSpellings(e164) } } })
      ).count,
      idempotentAnswers,
      optOutHistory: (await this.prisma.optOutChange.deleteMany({ where: { phone: e164 } })).count,
      consents: (await this.prisma.consent.deleteMany({ where: { phone: e164 } })).count,
      auditEvents: await this.accounts.blankAuditTrail(person),
      sandboxMessages: (await this.prisma.sandboxMessage.deleteMany({ where: { to: e164 } })).count,
    };
    await this.blankProviderErrors(person);
    await audit(this.sql, 'contact.erased', actor, erased);
    return {
      phone: e164,
      optedOut: (await listedAmong(this.sql, [e164])).has(e164),
      canceled,
      inFlight,
      erased,
      accounts,
    };
  }

  /** An emptied list stays a list, so that callers still cannot name recipients of their own. */
  private async leaveIntegrations({ e164 }: Person): Promise<void> {
    await this.prisma.$executeRaw`
      UPDATE integrations SET to_numbers = to_numbers - ${e164}::text, updated_at = now()
      WHERE to_numbers @> to_jsonb(${e164}::text)`;
  }

  private async blankMessages({ e164 }: Person): Promise<MessageCounts> {
    const counts = { canceled: 0, inFlight: 0, messages: 0, receipts: 0 };
    const step = (): Promise<boolean> =>
      this.sql.transaction(async (sql) => {
        const ids = (await sql.run(LOCK_NEXT, { phone: e164, size: STEP_MESSAGES })).map(({ id }) => id);
        if (ids.length === 0) return false;
        counts.canceled += (await sql.run(CANCEL_WAITING, { ids }))[0]?.count ?? 0;
        counts.inFlight += (await sql.run(GIVE_UP_CALLS, { ids }))[0]?.count ?? 0;
        const [blanked] = await sql.run(BLANK, { ids });
        counts.messages += blanked?.messages ?? 0;
        counts.receipts += blanked?.receipts ?? 0;
        return true;
      });
    const retryIfLocked = (error: unknown): Promise<boolean> => {
      if (!isLocked(error)) throw error;
      return sleep(LOCKED_POLL_MS, true);
    };
    while (await step().catch(retryIfLocked));
    return counts;
  }

  /** The idempotency keys stay taken, so that a client's late retry cannot text the person again. */
  private blankAnswers({ e164 }: Person, ownBatches: string[]): Promise<number> {
    return this.prisma.$executeRaw`
      UPDATE idempotency_keys SET fingerprint = ${ERASED_FINGERPRINT}, owner_id = NULL, response = '{}'
      WHERE resource_id IN (SELECT id FROM messages WHERE to_number = ${e164} AND direction = 'outbound')
        OR resource_id IN (SELECT request_id FROM verifications WHERE phone = ${e164})
        OR resource_id IN (
          SELECT n.id FROM conversation_notes n JOIN conversations c ON c.id = n.conversation_id WHERE c.contact = ${e164})
        OR resource_id = ANY (${ownBatches}::uuid[])
        OR strpos(response, ${`"to":"${e164}"`}) > 0`;
  }

  private deleteUnmatchedReceipts({ pattern }: Person): Promise<number> {
    return this.prisma.$executeRaw`DELETE FROM stray_receipts WHERE report::text ~ ${pattern}`;
  }

  private async blankProviderErrors({ pattern }: Person): Promise<void> {
    await this.prisma.$executeRaw`
      UPDATE provider_states SET last_error = regexp_replace(last_error::text, ${pattern}, '', 'g')::jsonb
      WHERE last_error::text ~ ${pattern}`;
  }
}
