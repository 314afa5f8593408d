import { Injectable } from '@nestjs/common';
import type { User } from '../../generated/prisma/client.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { CodeKeys } from '../otp/code-keys.js';
import { emailKey } from '../passwords/email-address.js';
import { Guesses } from '../passwords/guesses.js';
import { userView, type ManagedUserDto } from './account.dto.js';
import { subjectOf } from './email-lookup.js';

/** Tells an admin which accounts are locked, by wrong passwords or by wrong codes. */
@Injectable()
export class AccountLocks {
  constructor(
    private readonly prisma: PrismaService,
    private readonly guesses: Guesses,
    private readonly keys: CodeKeys,
  ) {}

  async views(users: User[]): Promise<ManagedUserDto[]> {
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

  /** For each user, what their guesses are counted under: their address and their phones. */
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
}
