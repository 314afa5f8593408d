import { Injectable } from '@nestjs/common';
import { audit, type Actor } from '../../audit/audit-trail.js';
import { Settings } from '../../config/settings.js';
import { newId } from '../../database/ids.js';
import { inTransaction } from '../../database/sql.js';
import { notFound } from '../../errors/problem.js';
import type { User } from '../../generated/prisma/client.js';
import { addressGroup } from '../../http/client-address.js';
import { pageArgs, toPage } from '../../http/paging.js';
import { phoneOf } from '../../http/phone-fields.js';
import { phoneSearch } from '../../http/phone-search.js';
import { ifTaken } from '../../prisma/if-taken.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { restorePlus } from '../../sms/phone/addresses.js';
import { CodeChecker } from '../otp/code-checker.js';
import { CodeKeys } from '../otp/code-keys.js';
import { normalEmail, emailKey } from '../passwords/email-address.js';
import { Guesses } from '../passwords/guesses.js';
import { assertStrongPassword } from '../passwords/password-rules.js';
import { Passwords } from '../passwords/passwords.js';
import { HOUR_SECONDS, RateLimits } from '../rate-limits/rate-limits.js';
import type { SignUpDto, UserQuery } from './account-requests.dto.js';
import { userView, type ManagedUserDto, type UserDto, type UserPage } from './account.dto.js';
import { EMAIL_TAKEN, EmailLookup, reserveEmail, subjectOf } from './email-lookup.js';

/** Creates accounts, and lets an admin list, unlock and delete them. */
@Injectable()
export class Users {
  constructor(
    private readonly prisma: PrismaService,
    private readonly emails: EmailLookup,
    private readonly passwords: Passwords,
    private readonly limits: RateLimits,
    private readonly guesses: Guesses,
    private readonly checker: CodeChecker,
    private readonly keys: CodeKeys,
    private readonly settings: Settings,
  ) {}

  async signUp({ email, password, phone, firstName, lastName }: SignUpDto, ip: string): Promise<UserDto> {
    const pendingPhone = this.e164(phone);
    await assertStrongPassword('password', password, email);
    const limit = {
      code: 'signup_limit' as const,
      subject: addressGroup(ip),
      max: this.settings.auth.hourlySignUps,
      seconds: HOUR_SECONDS,
      what: 'sign-ups an hour from one client address',
    };
    // A sign-up with a taken address counts too, because its answer reveals that the account exists.
    await this.prisma.$transaction((tx) => this.limits.spend(inTransaction(tx), [limit]));

    const passwordHash = await this.passwords.hash(password, ip);
    const data = { id: newId(), email: normalEmail(email), passwordHash, pendingPhone, firstName, lastName };
    const emailKey = await this.emails.keyOf(email);
    return this.prisma.$transaction(async (tx) => {
      await reserveEmail(tx, emailKey);
      const user = await tx.user
        .create({ data: { ...data, emailKey, recoveryCodes: [] } })
        .catch(ifTaken(...EMAIL_TAKEN));
      await audit(inTransaction(tx), 'user.created', { userId: user.id, ip });
      return userView(user);
    });
  }

  async list(query: UserQuery): Promise<UserPage> {
    const emailKey = query.email && (await this.emails.keyOf(query.email));
    const phone = this.e164(query.phone && restorePlus(query.phone));
    const where = { emailKey, phone, ...phoneSearch(query.q, this.settings.defaultCountry) };
    const users = await this.prisma.user.findMany(pageArgs(query, where));
    return toPage(query, await this.withLocks(users), (view) => view);
  }

  async get(id: string): Promise<ManagedUserDto> {
    const [user] = await this.withLocks(await this.prisma.user.findMany({ where: { id } }));
    if (!user) throw notFound('user');
    return user;
  }

  async unlock(id: string, actor: Actor): Promise<ManagedUserDto> {
    const user = await this.get(id);
    const sql = inTransaction(this.prisma);
    const { subject: ofEmail } = await this.emails.find(user.email);
    await this.guesses.forgive(sql, ofEmail);
    for (const subject of new Set([ofEmail, user.phone, user.pendingPhone])) {
      if (subject) await this.checker.unlock(sql, subject);
    }
    await audit(sql, 'user.unlocked', { ...actor, userId: id });
    return this.get(id);
  }

  async delete(id: string, actor: Actor): Promise<void> {
    await this.prisma.$transaction(async (tx) => {
      if ((await tx.user.deleteMany({ where: { id } })).count === 0) throw notFound('user');
      await audit(inTransaction(tx), 'user.deleted', { ...actor, userId: id });
    });
  }

  /** Adds how long each account stays locked, by wrong passwords or by wrong codes. */
  private async withLocks(users: User[]): Promise<ManagedUserDto[]> {
    const subjects = await this.subjectsOf(users);
    const all = subjects.flat();
    const passwordLocks = await this.guesses.locks(all);
    const codeLocks = await this.prisma.oneTimeCode.findMany({
      where: {
        subjectKey: { in: all.map((subject) => this.keys.subject(subject)) },
        lockedUntil: { gt: new Date() },
      },
    });
    const endsOf = (subject: string): number[] => {
      const subjectKey = this.keys.subject(subject);
      return [
        ...passwordLocks
          .filter((lock) => lock.subject === subject)
          .map(({ seconds }) => Date.now() + 1000 * seconds),
        ...codeLocks
          .filter((lock) => lock.subjectKey === subjectKey)
          .map(({ lockedUntil }) => Number(lockedUntil)),
      ];
    };
    return users.map((user, index) => {
      const ends = subjects[index]?.flatMap(endsOf) ?? [];
      return {
        ...userView(user),
        lockedUntil: ends.length > 0 ? new Date(Math.max(...ends)).toISOString() : null,
      };
    });
  }

  /** For each user, the subjects that their guesses are counted under: their address and their phones. */
  private async subjectsOf(users: User[]): Promise<string[][]> {
    const namesakes = await this.prisma.user.findMany({
      where: { emailKey: { in: users.map(({ email }) => emailKey(email)) } },
      select: { id: true, emailKey: true },
      orderBy: { id: 'asc' },
    });
    return users.map(({ id, email, phone, pendingPhone }) => {
      const key = emailKey(email);
      const oldest = namesakes.find((other) => other.emailKey === key);
      return [subjectOf(key, id, oldest?.id), phone ?? [], pendingPhone ?? []].flat();
    });
  }

  private e164(phone: string | undefined): string | undefined {
    return phone && phoneOf(phone, this.settings.defaultCountry).e164;
  }
}
