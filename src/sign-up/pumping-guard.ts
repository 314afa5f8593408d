import { Injectable } from '@nestjs/common';
import type { Origin } from '../apps/origin.js';
import { CodeKeys } from '../auth/otp/code-keys.js';
import { prefixesOf, type Prefix } from '../auth/otp/code-limits.js';
import { CodeMessages } from '../auth/otp/code-messages.js';
import { CodeSender } from '../auth/otp/code-sender.js';
import { PrefixBlocks } from '../auth/otp/prefix-blocks.js';
import { FORM_PREFIX, MARK_ENTERED } from '../auth/otp/prefix-blocks.sql.js';
import { DAY_SECONDS, HOUR_SECONDS, RateLimits, type RateLimit } from '../auth/rate-limits/rate-limits.js';
import { Settings } from '../config/settings.js';
import type { SqlRunner } from '../database/sql.js';
import { addressGroup } from '../http/client-address.js';
import type { Phone } from '../sms/phone/phone.js';

const MAX_PROMPTS_A_DAY = 3;

/** The codes' rules against SMS pumping, for the public form. It has counts of its own, so it cannot lock logins out. */
@Injectable()
export class PumpingGuard {
  constructor(
    private readonly limits: RateLimits,
    private readonly blocks: PrefixBlocks,
    private readonly codes: CodeSender,
    private readonly messages: CodeMessages,
    private readonly keys: CodeKeys,
    private readonly settings: Settings,
  ) {}

  /** Throws a 400 for a number that would get no code, or a 429 for a blocked prefix. Call it outside a transaction. */
  async assertOpen(phone: Phone, origin: Origin): Promise<void> {
    this.messages.assertAllowed(phone, { origin });
    await this.blocks.assertOpen([...prefixesOf(phone.e164), ...ownPrefixes(phone.e164)]);
  }

  /** Counts a request, whether or not a text follows, so that a 429 tells nothing about the number. */
  async countRequest(sql: SqlRunner, e164: string, ip: string): Promise<void> {
    const { hourly } = this.settings.auth.codes;
    const limit = (name: keyof typeof hourly, subject: string, scale = 1): RateLimit => ({
      code: `${name}_limit`,
      subject: `form ${subject}`,
      max: Math.ceil(hourly[name] * scale),
      seconds: HOUR_SECONDS,
      what: 'sign-ups an hour',
    });
    const prefixes = prefixesOf(e164).map(({ digits, scale }) => limit('prefix', digits, scale));
    await this.limits.spend(sql, [limit('address', addressGroup(ip)), limit('overall', ''), ...prefixes]);
  }

  /** Counts a prompt, or resolves with false if the number has had enough. The caller holds the person's lock. */
  async admitText(sql: SqlRunner, e164: string, messageId: string): Promise<boolean> {
    const limit: RateLimit = {
      code: 'number_limit',
      subject: `form ${e164}`,
      max: MAX_PROMPTS_A_DAY,
      seconds: DAY_SECONDS,
      what: 'prompts a day',
    };
    if ((await this.limits.waits(sql, [limit])).length > 0) return false;
    await this.limits.spend(sql, [limit]);
    await this.codes.sample(sql, e164, ownPrefixes(e164), messageId);
    return true;
  }

  /** A reply shows that the number is a person's, as an entered code does. */
  async noteReply(sql: SqlRunner, e164: string): Promise<void> {
    await sql.run(MARK_ENTERED, { phoneKey: this.keys.subject(e164) });
  }
}

function ownPrefixes(e164: string): Prefix[] {
  return prefixesOf(e164).map(({ digits, scale }) => ({ digits: FORM_PREFIX + digits, scale }));
}
