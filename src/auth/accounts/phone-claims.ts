import { Injectable } from '@nestjs/common';
import { audit } from '../../audit/audit-trail.js';
import { WakeUps } from '../../background/wake-ups.js';
import { Settings } from '../../config/settings.js';
import { inTransaction } from '../../database/sql.js';
import { conflict } from '../../errors/problem.js';
import type { User } from '../../generated/prisma/client.js';
import { phoneOf } from '../../http/phone-fields.js';
import { ifTaken } from '../../prisma/if-taken.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import type { Phone } from '../../sms/phone/phone.js';
import { CodeChecker, invalidCode } from '../otp/code-checker.js';
import type { CodeSlot } from '../otp/code-request.js';
import { CodeSender } from '../otp/code-sender.js';
import type { CodeSentDto } from '../otp/otp.dto.js';
import { Guesses } from '../passwords/guesses.js';
import type { PhoneClaimDto } from './account-requests.dto.js';
import { userView, type UserDto } from './account.dto.js';
import { PasswordChanges } from './password-changes.js';
import { PhoneChangeNotice } from './phone-change-notice.js';
import { lockSignedIn, storedPhone, type Login } from './user-rows.js';

/** Sets and changes a user's phone. The old phone stays in use until the new phone is verified. */
@Injectable()
export class PhoneClaims {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sender: CodeSender,
    private readonly checker: CodeChecker,
    private readonly guesses: Guesses,
    private readonly passwords: PasswordChanges,
    private readonly notice: PhoneChangeNotice,
    private readonly wakeUps: WakeUps,
    private readonly settings: Settings,
  ) {}

  async claim(login: Login, dto: PhoneClaimDto): Promise<CodeSentDto> {
    const phone = phoneOf(dto.phone, this.settings.defaultCountry);
    assertChangeable(login.user);
    await this.passwords.reconfirm(login, dto.password);
    const sent = await this.sender.send({ ...slotOf(login, phone), asker: 'claims', locale: dto.locale });
    await this.prisma.user.updateMany({ where: { id: login.user.id }, data: { pendingPhone: phone.e164 } });
    return sent;
  }

  async verify(login: Login, code: string): Promise<UserDto> {
    const phone = storedPhone(login.user.pendingPhone);
    if (!phone) throw invalidCode();
    const user = await this.guesses.attempt('phone_verification', login.actor, () =>
      this.checker.redeem(slotOf(login, phone), code, async (tx) => {
        const before = await lockSignedIn(tx, login);
        assertChangeable(before);
        const data = { phone: phone.e164, pendingPhone: null, factorVersion: { increment: 1 } };
        // `phone_taken` is revealed only here, to someone who has proved that they hold the phone.
        const after = await tx.user
          .update({ where: { id: before.id }, data })
          .catch(ifTaken('phone_taken', 'Another account has verified this phone.'));
        const sql = inTransaction(tx);
        const replaced = before.phone === phone.e164 ? null : before.phone;
        const noticeQueued = replaced ? await this.notice.queue(sql, replaced) : undefined;
        await audit(sql, 'phone.verified', login.actor, { changed: replaced !== null, noticeQueued });
        return after;
      }),
    );
    if (login.user.phone) this.wakeUps.send();
    return userView(user);
  }
}

/** Each user who claims a number has a separate code, so a stranger's wrong guesses cannot lock out its owner. */
function slotOf({ user, actor }: Login, phone: Phone): CodeSlot {
  return { purpose: 'account/phone', phone, owner: user.id, actor };
}

function assertChangeable({ twoFactorEnabled }: User): void {
  if (!twoFactorEnabled) return;
  throw conflict(
    'two_factor_enabled',
    'The phone is the second factor. Turn two-factor login off to change it.',
  );
}
