import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { Problem } from '../../errors/problem.js';
import { phoneOf } from '../../http/phone-fields.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { CodeChecker } from '../otp/code-checker.js';
import { OPTED_OUT_LIMIT } from '../otp/code-limits.js';
import type { CodeRequest, CodeSlot } from '../otp/code-request.js';
import { CodeSender } from '../otp/code-sender.js';
import type { CodeSentDto } from '../otp/otp.dto.js';
import { Guesses } from '../passwords/guesses.js';
import type { PhoneLoginDto, PhoneLoginVerifyDto } from './account-requests.dto.js';
import type { TokensDto } from './account.dto.js';
import { inEvenTime } from './even-time.js';
import { Sessions } from './sessions.js';
import { credentialsStamp, lockCodeOwner } from './user-rows.js';

const PURPOSE = 'account/login';

/** Logs a user in by phone alone. A number without an account gets a decoy, with the same answers and rate limits. */
@Injectable()
export class PhoneLogin {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sender: CodeSender,
    private readonly checker: CodeChecker,
    private readonly guesses: Guesses,
    private readonly sessions: Sessions,
    private readonly settings: Settings,
  ) {}

  start({ phone, locale }: PhoneLoginDto, ip: string): Promise<CodeSentDto> {
    return inEvenTime(async () => {
      const { e164 } = await this.sender.readPhone(phone, {
        purpose: PURPOSE,
        asker: 'stranger',
        actor: { ip },
      });
      const slot = await this.slot(e164, ip);
      const request: CodeRequest = { ...slot, asker: 'stranger', locale, decoy: !slot.actor.userId };
      return this.sender.send(request).catch((error: unknown) => {
        // This rate limit applies only to real texts, so its refusal would reveal that the account exists.
        if (!(error instanceof Problem) || error.code !== OPTED_OUT_LIMIT) throw error;
        return this.sender.send({ ...request, decoy: true });
      });
    });
  }

  async finish({ phone, code }: PhoneLoginVerifyDto, ip: string): Promise<TokensDto> {
    const slot = await this.slot(phone, ip);
    return this.guesses.attempt('phone', { ...slot.actor, ip }, () =>
      this.checker.redeem(slot, code, async (tx) => {
        const user = await lockCodeOwner(tx, slot);
        if (user.twoFactorEnabled) {
          const detail = 'This account has two-factor login on, so the phone alone is not enough.';
          throw new Problem(403, 'password_required', `${detail} Log in with the password.`);
        }
        return this.sessions.open(tx, user.id, ip, 'phone');
      }),
    );
  }

  private async slot(typed: string, ip: string): Promise<CodeSlot> {
    const phone = phoneOf(typed, this.settings.defaultCountry);
    const user = await this.prisma.user.findUnique({ where: { phone: phone.e164 } });
    const boundTo = user ? credentialsStamp(user) : undefined;
    return { purpose: PURPOSE, phone, boundTo, actor: { userId: user?.id, ip } };
  }
}
