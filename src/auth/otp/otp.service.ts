import { Injectable } from '@nestjs/common';
import { AppDirectory } from '../../apps/app-directory.js';
import { audit, type Actor } from '../../audit/audit-trail.js';
import { Settings } from '../../config/settings.js';
import { Sql } from '../../database/sql.js';
import { invalidField } from '../../errors/problem.js';
import type { Caller } from '../../http/access.js';
import { Idempotency, type IdempotentRequest } from '../../http/idempotency.js';
import { phoneOf } from '../../http/phone-fields.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { Verifiers } from '../../providers/verification/verifiers.js';
import type { Phone } from '../../sms/phone/phone.js';
import { CodeChecker } from './code-checker.js';
import { CodeKeys } from './code-keys.js';
import { CodeSender } from './code-sender.js';
import { HostedChecker } from './hosted/hosted-checker.js';
import { HostedSender } from './hosted/hosted-sender.js';
import { STARTED_BY } from './hosted/hosted.sql.js';
import type { CodeSentDto, SendOtpDto, VerifiedDto, VerifyOtpDto } from './otp.dto.js';

const DEFAULT_PURPOSE = 'default';

/** Codes for an app that keeps its own users. */
@Injectable()
export class OtpService {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly sender: CodeSender,
    private readonly keys: CodeKeys,
    private readonly checker: CodeChecker,
    private readonly verifiers: Verifiers,
    private readonly hostedSender: HostedSender,
    private readonly hostedChecker: HostedChecker,
    private readonly idempotency: Idempotency,
    private readonly apps: AppDirectory,
    private readonly settings: Settings,
  ) {}

  async send(
    dto: SendOtpDto,
    caller: Caller,
    idempotent: IdempotentRequest | undefined,
  ): Promise<CodeSentDto> {
    const { purpose = DEFAULT_PURPOSE, locale, clientIp, code, channel = 'sms' } = dto;
    if (channel === 'voice' && code) throw invalidField('channel', 'must be sms with your own code');
    const verifier = code ? undefined : this.verifiers.chosen;
    if (channel === 'voice' && !verifier) {
      throw invalidField(
        'channel',
        'can be voice only with a vendor that can call: set OTP_PROVIDER to sinch or twilio',
      );
    }
    // The caller's own address is not used, because it belongs to a server that all the app's users share.
    const asked = { purpose, appId: caller.appId, actor: { ip: clientIp } };
    const slot = { ...asked, phone: await this.sender.readPhone(dto.phone, { ...asked, asker: 'app' }) };
    const isTest = this.settings.auth.codes.testNumbers.has(slot.phone.e164);
    // A plain hash of the request would give its code away.
    const input = code ? { ...dto, code: this.keys.code(slot, code) } : dto;
    return this.idempotency.once(idempotent, input, {
      create: async (messageId) => {
        const request = {
          ...slot,
          asker: 'app',
          origin: await this.apps.originOf(caller),
          locale,
          messageId,
          given: code ? { code } : undefined,
        } as const;
        return verifier && !isTest
          ? this.hostedSender.send(verifier, request, channel)
          : this.sender.send(request);
      },
      recover: async (id) => {
        const message = await this.prisma.message.findUnique({ where: { id }, select: { expiresAt: true } });
        const started = await this.sql.run(STARTED_BY, { phone: slot.phone.e164, requestId: id });
        if (!message?.expiresAt && started.length === 0) return undefined;
        const times = await this.sender.timesOf(slot);
        return { ...times, expiresAt: message?.expiresAt?.toISOString() ?? times.expiresAt };
      },
    });
  }

  async verify(
    { phone, code, purpose = DEFAULT_PURPOSE }: VerifyOtpDto,
    { appId }: Caller,
    actor: Actor,
  ): Promise<VerifiedDto> {
    const slot = { phone: this.phone(phone), purpose, appId, actor };
    const verifier = this.verifiers.chosen;
    if (verifier && (await this.hostedChecker.redeem(verifier, slot, code))) return { verified: true };
    return this.checker.redeem(slot, code, () => Promise.resolve({ verified: true }));
  }

  async unlock(phone: string, actor: Actor): Promise<void> {
    const { e164 } = this.phone(phone);
    await this.sql.transaction(async (sql) => {
      await this.checker.unlock(sql, e164);
      await audit(sql, 'code.unlocked', actor, { phoneEnding: e164.slice(-4) });
    });
  }

  private phone(text: string): Phone {
    return phoneOf(text, this.settings.defaultCountry);
  }
}
