import { Injectable } from '@nestjs/common';
import { AppDirectory } from '../apps/app-directory.js';
import { viewOfOwner } from '../apps/origin.js';
import { Settings } from '../config/settings.js';
import { Sql } from '../database/sql.js';
import { conflict, invalidField, notFound, Problem, valueOf } from '../errors/problem.js';
import type { Message } from '../generated/prisma/client.js';
import { assertScope, hasScope, maySee, type Caller } from '../http/access.js';
import type { Precondition } from '../http/etags.js';
import { Idempotency, type IdempotentRequest } from '../http/idempotency.js';
import { PrismaService } from '../prisma/prisma.service.js';
import { parsePhone } from '../sms/phone/phone.js';
import { measureText, nonGsmCharacters } from '../sms/segments.js';
import type { TemplateChoiceDto } from '../templates/template.dto.js';
import { Templates, type Content } from '../templates/templates.js';
import { Composer } from './composer.js';
import type { MessageCreateDto, MessageUpdateDto, PreviewRequestDto } from './message-requests.dto.js';
import { MessageStore } from './message-store.js';
import { MessageViews, viewOfNew } from './message-views.js';
import type { MessageDetailDto, MessageDto, PreviewDto } from './message.dto.js';
import type { NewMessage } from './new-message.js';
import { RoutePreview } from './route-preview.js';
import { UPDATE_BATCH_SPAN } from './sql/views.sql.js';
import { Submitter } from './submitter.js';

@Injectable()
export class MessagesService {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly composer: Composer,
    private readonly store: MessageStore,
    private readonly views: MessageViews,
    private readonly idempotency: Idempotency,
    private readonly apps: AppDirectory,
    private readonly submitter: Submitter,
    private readonly templates: Templates,
    private readonly routePreview: RoutePreview,
    private readonly settings: Settings,
  ) {}

  send(
    dto: MessageCreateDto,
    caller: Caller,
    idempotent: IdempotentRequest | undefined,
  ): Promise<MessageDto> {
    return this.idempotency.once(idempotent, dto, {
      create: (id) => this.create(dto, id, caller),
      recover: async (id) => {
        const [message] = await this.views.byIds([id]);
        return message && this.shownTo(caller, message);
      },
    });
  }

  async preview(dto: PreviewRequestDto, caller: Caller): Promise<PreviewDto> {
    if (dto.templateId && !hasScope(caller, 'read')) assertScope(caller, 'send', 'A template');
    const { templateId, variables, smartEncoding = this.settings.smartEncoding } = dto;
    const content: Content & TemplateChoiceDto = { text: dto.text, templateId, variables };
    // Only the text is previewed, so the replies of the template's question need no values.
    const { text, category } = await this.templates.fill({ ...content, question: null });
    if (text === undefined) throw invalidField('text', 'is required');
    const { text: sent } = this.composer.finalText(text, { smartEncoding, shortenLinks: dto.shortenLinks });
    return {
      text: smartEncoding || templateId || dto.shortenLinks ? sent : undefined,
      ...measureText(sent),
      nonGsmCharacters: nonGsmCharacters(sent),
      route: await this.routePreview.of(dto, { text: sent, category }, caller),
    };
  }

  async get(id: string): Promise<MessageDetailDto> {
    const message = await this.views.detail(id);
    if (!message) throw notFound('message');
    return message;
  }

  async update(
    id: string,
    dto: MessageUpdateDto,
    caller: Caller,
    ifMatch?: Precondition,
  ): Promise<MessageDetailDto> {
    if (Object.keys(dto).length === 0)
      throw invalidField('body', 'must have text, sendAt, timeZone or expiresAt');
    // Tries again if the row changed between the read and the write.
    for (;;) {
      const row = await this.prisma.message.findUnique({ where: { id } });
      if (!row) throw notFound('message');
      if (row.status !== 'scheduled') {
        throw conflict(
          'not_scheduled',
          `Only a scheduled message can be changed, and this one is ${row.status}.`,
        );
      }
      ifMatch?.(row);
      const writtenBy = dto.text === undefined ? (row.writtenBy ?? undefined) : caller.id;
      const edited = { ...(await this.edited(row, dto)), writtenBy };
      if (!(await this.store.edit(edited, (row.timeline as unknown[]).length))) continue;
      if (dto.sendAt !== undefined) await this.updateBatchTimes(row, new Date(edited.sendAt ?? Date.now()));
      return this.shownTo(caller, await this.get(id));
    }
  }

  async cancel(id: string, caller: Caller): Promise<MessageDetailDto> {
    const row = await this.prisma.message.findUnique({ where: { id } });
    if (!row) throw notFound('message');
    if (!hasScope(caller, 'send') && viewOfOwner(row).createdBy?.id !== caller.id) {
      throw new Problem(403, 'missing_scope', 'An agent can cancel only their own replies.');
    }
    if (await this.store.cancel(id)) await this.updateBatchTimes(row, null);
    const message = await this.shownTo(caller, await this.get(id));
    if (message.status === 'canceled') return message;
    throw conflict(
      'not_cancelable',
      `Only a waiting message can be canceled, and this one is ${message.status}.`,
    );
  }

  /** Hides the text from a caller that may send but not read, unless that caller wrote it. */
  async shownTo<View extends MessageDto>(caller: Caller, message: View): Promise<View> {
    if (maySee(caller, null)) return message;
    delete message.contactName;
    delete message.answer;
    delete message.clicks;
    const { id, batchId } = message;
    const own = await this.prisma.message.findUnique({ where: { id }, select: { writtenBy: true } });
    const batch = batchId ? await this.prisma.batch.findUnique({ where: { id: batchId } }) : null;
    // A list's texts are made of its contacts' data.
    if (maySee(caller, own?.writtenBy ?? ((batch?.listId ?? batch?.audienceId) ? null : batch?.writtenBy)))
      return message;
    // A provider's receipt or error may quote the text.
    const timeline = (message as Partial<MessageDetailDto>).timeline?.map(({ status, at }) => ({
      status,
      at,
    }));
    return { ...message, text: '', mediaUrls: [], metadata: null, reference: null, question: null, timeline };
  }

  private async create(given: MessageCreateDto, id: string, caller: Caller): Promise<MessageDto> {
    const dto = await this.templates.fill(given, () => {
      const { e164 } = valueOf('to', parsePhone(given.to, this.settings.defaultCountry));
      return hasScope(caller, 'read') ? { phone: e164, appId: caller.appId ?? null } : undefined;
    });
    const recipients = [{ id, to: dto.to, reference: dto.reference }];
    const [submitted] = await this.submitter.submit({ recipients, ...dto }, caller);
    return viewOfNew(submitted!.message, submitted!.conversationId);
  }

  private async updateBatchTimes({ batchId, sendAt }: Message, movedTo: Date | null): Promise<void> {
    if (batchId) await this.sql.run(UPDATE_BATCH_SPAN, { batchId, was: sendAt, movedTo });
  }

  private async edited(row: Message, dto: MessageUpdateDto): Promise<NewMessage> {
    const batch = row.batchId ? await this.prisma.batch.findUnique({ where: { id: row.batchId } }) : null;
    const ownZone = dto.timeZone ?? row.timeZone;
    const envelope = this.composer.envelope(
      {
        category: row.category,
        from: row.fromPinned ? (row.from ?? undefined) : undefined,
        provider: row.pinnedProvider ?? undefined,
        mediaUrls: row.mediaUrls,
        sendAt: dto.sendAt ?? undefined,
        expiresAt: dto.expiresAt ?? undefined,
        timeZone: ownZone ?? batch?.timeZone ?? undefined,
        recipientTimeZone:
          (dto.recipientTimeZone === undefined ? row.recipientTimeZone : dto.recipientTimeZone) ?? undefined,
        shortenLinks: row.clicks !== null || batch?.shortenLinks,
        // If the edit has no new text, the stored text is not encoded again.
        smartEncoding: dto.smartEncoding ?? (dto.text === undefined ? false : undefined),
      },
      await this.apps.originOfRow(row),
    );
    // Stored times are not validated again, since quiet hours may have postponed the message past its expiry.
    const sendAt = dto.sendAt === undefined ? (row.sendAt ?? undefined) : envelope.sendAt;
    const expiresAt = dto.expiresAt === undefined ? (row.expiresAt ?? undefined) : envelope.expiresAt;
    if ((dto.sendAt ?? dto.expiresAt) && sendAt && expiresAt && expiresAt <= sendAt) {
      throw invalidField('expiresAt', 'must be later than sendAt');
    }
    return this.composer.composeOne(
      { ...envelope, sendAt, expiresAt, batchId: row.batchId ?? undefined },
      // The batch's zone is the sender's, so it says nothing about this person's quiet hours.
      {
        id: row.id,
        to: row.to,
        text: dto.text ?? row.text,
        timeZone: ownZone ? envelope.timeZone : undefined,
      },
    );
  }
}
