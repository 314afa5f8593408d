import { Injectable } from '@nestjs/common';
import type { CountryCode } from 'libphonenumber-js/max';
import { smallestLimitOf, type Origin } from '../apps/origin.js';
import { Addresses } from '../config/addresses.js';
import { Settings } from '../config/settings.js';
import { newId, timeOfId } from '../database/ids.js';
import type { Parsed } from '../errors/parsed.js';
import { invalidField, Problem, valueOf } from '../errors/problem.js';
import type { Category } from '../generated/prisma/enums.js';
import type { Caller } from '../http/access.js';
import { ProviderRegistry } from '../providers/provider-registry.js';
import type { QuestionDto } from '../questions/question.dto.js';
import { checkQuestion } from '../questions/question.js';
import { parseSender } from '../sms/phone/addresses.js';
import { notAllowedReason } from '../sms/phone/countries.js';
import { lineAmong, lineType } from '../sms/phone/line-types.js';
import { parsePhone, type Phone } from '../sms/phone/phone.js';
import { MAX_TEXT_LENGTH, measureText } from '../sms/segments.js';
import { smartEncode } from '../sms/smart-encoding.js';
import { isBlank } from '../sms/template.js';
import { nextAllowedTime } from '../time/quiet-hours.js';
import { homeZone, zonesOfNumber } from '../time/time-zones.js';
import { parseTime, parseTimeZone } from '../time/times.js';
import type { NewMessage } from './new-message.js';
import { formatQueueKey } from './queue-key.js';
import { likelySender, refusal, Router, type Refusal } from './router.js';
import { shortenLinks, type ShortLink } from './short-links.js';

/** The fields that a message and a batch have in common, as a client gives them. */
export interface SendOptions {
  from?: string;
  provider?: string;
  mediaUrls?: string[];
  category?: Category;
  sendAt?: string;
  expiresAt?: string;
  timeZone?: string;
  recipientTimeZone?: string;
  smartEncoding?: boolean;
  metadata?: Record<string, unknown>;
  question?: QuestionDto;
  shortenLinks?: boolean;
}

/** `SendOptions`, checked once for any number of recipients. */
export interface Envelope extends Omit<SendOptions, 'sendAt' | 'expiresAt'> {
  origin: Origin;
  category: Category;
  sendAt?: Date;
  expiresAt?: Date;
  defaultCountry?: CountryCode;
  batchId?: string;
  /** The list whose `requireConsent` applies to a batch. */
  consentListId?: string;
  /** Sent despite an opt-out: true for the confirmation of a STOP, an answer to HELP, and a code. */
  consentExempt?: boolean;
}

export interface Recipient {
  to: string | Phone;
  text: string;
  id?: string;
  /** This person's time zone from a list, already validated. It overrides the envelope's `recipientTimeZone`. */
  ownZone?: string;
  /**
   * The request's `timeZone`, if it may be the recipient's too. With no zone from anywhere, the number's prefix
   * decides.
   */
  timeZone?: string;
  batchRow?: number;
  reference?: string;
}

export type Composed = { ok: true; message: NewMessage } | Refusal;

// A slow clock or a retried request may be a little late. More than that is a wrong date or zone.
export const PAST_GRACE_MS = 15 * 60_000;

/** Turns what a client asks for into rows. Every outbound message is made here. */
@Injectable()
export class Composer {
  constructor(
    private readonly settings: Settings,
    private readonly registry: ProviderRegistry,
    private readonly router: Router,
    private readonly addresses: Addresses,
  ) {}

  /** The app that a caller's new message belongs to: the caller's own, or else the app that owns the sender. */
  appFor({ appId }: Caller, from: string | undefined): string | undefined {
    if (appId || !from) return appId;
    const sender = parseSender(from, this.settings.defaultCountry);
    return sender.ok ? this.registry.senders.ownerOf(sender.value) : undefined;
  }

  /** Throws a 403 if the sender is another app's. */
  assertMayUse(from: string, { appId }: Origin): void {
    if (this.router.isForeign(from, appId))
      throw new Problem(
        403,
        'sender_not_allowed',
        `${from} is another app's sender. GET /senders lists yours.`,
      );
  }

  /** Throws a 400 that names the field, or a 403 for another app's sender. */
  envelope(options: SendOptions, origin: Origin, defaultCountry = this.settings.defaultCountry): Envelope {
    const read = <T>(field: keyof SendOptions, parse: (text: string) => Parsed<T>): T | undefined => {
      const text = options[field];
      return typeof text === 'string' ? valueOf(field, parse(text)) : undefined;
    };
    const timeZone = read('timeZone', parseTimeZone);
    const sendAt = read('sendAt', (text) => parseTime(text, timeZone));
    const expiresAt = read('expiresAt', (text) => parseTime(text, timeZone));
    const from = read('from', (text) => parseSender(text, defaultCountry));
    const provider = options.provider?.toLowerCase();

    if (from) this.assertMayUse(from, origin);
    if (sendAt && sendAt.getTime() < Date.now() - PAST_GRACE_MS) {
      throw invalidField('sendAt', 'is in the past; leave it out to send now');
    }
    if (expiresAt && expiresAt.getTime() <= Date.now()) throw invalidField('expiresAt', 'is in the past');
    if (expiresAt && sendAt && expiresAt <= sendAt)
      throw invalidField('expiresAt', 'must be later than sendAt');
    if (provider && !this.registry.get(provider)) {
      const names = this.registry.all.map(({ name }) => name).join(', ');
      throw invalidField('provider', `must be a configured provider: ${names}`);
    }
    const recipientTimeZone = read('recipientTimeZone', parseTimeZone);
    const { mediaUrls, metadata, category = 'transactional' } = options;
    // A code's text is encrypted exactly as it was worded, so smart encoding does not apply.
    const smartEncoding = category !== 'otp' && (options.smartEncoding ?? this.settings.smartEncoding);
    const question =
      options.question && checkQuestion(options.question, this.settings.replies.optOutKeywords, timeZone);
    if (question?.closesAt && sendAt && new Date(question.closesAt) <= sendAt)
      throw invalidField('question', 'has a closesAt that is not later than sendAt');
    const { sandbox, linkUrl, publicUrl } = this.settings;
    if (options.shortenLinks && !sandbox && !linkUrl && !publicUrl)
      throw invalidField(
        'shortenLinks',
        'needs LINK_URL or PUBLIC_URL, the address at which phones reach Textgate',
      );
    const times = { sendAt, expiresAt, timeZone, recipientTimeZone };
    const content = { mediaUrls, metadata, question, smartEncoding, shortenLinks: options.shortenLinks };
    return { origin, category, from, provider, defaultCountry, ...content, ...times };
  }

  /** Throws a 400 that names the field. */
  composeOne(envelope: Envelope, recipient: Recipient): NewMessage {
    const composed = this.compose(envelope, recipient);
    if (!composed.ok) throw invalidField(composed.field, composed.reason);
    return composed.message;
  }

  /** Never throws, as a file may hold a million bad rows. */
  compose(envelope: Envelope, recipient: Recipient): Composed {
    const { to, id = newId(), ownZone, timeZone, batchRow, reference } = recipient;
    const { text, links } = this.finalText(recipient.text, envelope);
    const { origin, category, batchId, from, provider, mediaUrls } = envelope;
    const parsed =
      typeof to === 'string' ? parsePhone(to, envelope.defaultCountry) : { ok: true as const, value: to };
    if (!parsed.ok) return refusal('to', parsed.reason);
    const { e164, country } = parsed.value;
    const barred = this.whyBarred(parsed.value, origin);
    if (barred) return refusal('to', barred);

    const media = mediaUrls?.length ?? 0;
    if (text.length > MAX_TEXT_LENGTH) {
      return refusal('text', `is ${text.length} characters long; the limit is ${MAX_TEXT_LENGTH}`);
    }
    if (media === 0 && isBlank(text)) return refusal('text', 'must not be empty');
    const measured = measureText(text);
    const { encoding } = measured;
    // An MMS is one unit, whatever its text.
    const segments = media > 0 ? 1 : measured.segments;
    const lane = batchId ? 'batch' : category === 'otp' ? 'otp' : 'single';
    const keywordAnswers = lane === 'single' && envelope.consentExempt === true;
    const limit = Math.min(origin.smallestLimit ?? Infinity, smallestLimitOf(this.settings.ops) ?? Infinity);
    if (segments > limit && lane !== 'otp' && !keywordAnswers) {
      const whose = limit === origin.smallestLimit ? 'app' : 'installation';
      return refusal('text', `has ${segments} segments, more than the ${whose}'s whole limit of ${limit}`);
    }
    const routing = this.router.plan({
      country,
      category,
      appId: origin.appId,
      provider,
      from,
      media,
      encoding,
      length: text.length,
    });
    if (!routing.ok) return routing;

    const recipientTimeZone = homeZone(ownZone) ? undefined : envelope.recipientTimeZone;
    const zone = homeZone(ownZone) ?? recipientTimeZone ?? homeZone(timeZone);
    const zones = category === 'marketing' ? (zone ? [zone] : zonesOfNumber(e164)) : undefined;
    const sendAt = this.departure(envelope.sendAt, zones);
    const wasMoved = sendAt !== envelope.sendAt;
    const isDue = (envelope.sendAt?.getTime() ?? 0) <= Date.now();
    const holder = keywordAnswers ? undefined : origin.appId;
    const [first, second] = routing.paths;
    const message: NewMessage = {
      id,
      direction: 'outbound',
      status: sendAt && sendAt.getTime() > Date.now() ? 'scheduled' : 'queued',
      category,
      to: e164,
      country,
      from: from ?? (first?.isOwn || !second ? likelySender(routing.paths) : undefined),
      text,
      links,
      longText: links?.length ? recipient.text : undefined,
      mediaUrls: media > 0 ? mediaUrls : undefined,
      encoding,
      segments,
      batchId,
      batchRow,
      metadata: envelope.metadata,
      reference,
      question: batchId ? undefined : envelope.question,
      sendAt: sendAt?.toISOString(),
      expiresAt: envelope.expiresAt?.toISOString(),
      timeZone: ownZone ?? timeZone,
      recipientTimeZone,
      zones: zones?.join(),
      appId: origin.appId,
      createdBy: batchId ? undefined : origin.createdBy,
      queue: formatQueueKey({ lane, batchId, route: routing.route, appId: holder, keywordAnswers }),
      pinnedProvider: provider,
      fromPinned: from ? true : undefined,
      consentExempt: envelope.consentExempt,
      waitsForQuietHours: (wasMoved && isDue && !batchId) || undefined,
      note: wasMoved ? { reason: 'quiet_hours' } : undefined,
      createdAt: timeOfId(id).toISOString(),
    };
    return { ok: true, message };
  }

  /** The text as it is sent. Links are shortened first, so that smart encoding cannot change an address. */
  finalText(
    given: string,
    options: Pick<SendOptions, 'smartEncoding' | 'shortenLinks'>,
  ): { text: string; links?: ShortLink[] } {
    const { text, links } = options.shortenLinks
      ? shortenLinks(given, this.settings.linkUrl ?? this.addresses.publicUrl)
      : { text: given, links: undefined };
    return { text: options.smartEncoding ? smartEncode(text) : text, links };
  }

  whyBarred(phone: Phone, origin: Origin): string | undefined {
    const { allowedCountries, refusedLines } = this.settings;
    if (allowedCountries?.has(phone.country ?? '') === false) {
      return notAllowedReason(phone, allowedCountries, 'ALLOWED_COUNTRIES');
    }
    if (origin.allowedCountries?.has(phone.country ?? '') === false) {
      return notAllowedReason(phone, origin.allowedCountries, "the app's allowedCountries");
    }
    const line = refusedLines.size > 0 && lineAmong({ ...phone, type: lineType(phone.e164) }, refusedLines);
    return line ? `is a line of the type ${line}, which REFUSED_LINES refuses` : undefined;
  }

  /** `sendAt`, or the end of quiet hours if the message would fall within them. */
  private departure(sendAt: Date | undefined, zones: readonly string[] | undefined): Date | undefined {
    const { quietHours } = this.settings;
    if (!zones || !quietHours) return sendAt;
    const earliest = new Date(Math.max(Date.now(), sendAt?.getTime() ?? 0));
    const allowed = nextAllowedTime(earliest, zones, quietHours);
    return allowed > earliest ? allowed : sendAt;
  }
}
