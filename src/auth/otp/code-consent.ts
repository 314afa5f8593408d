import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { listedAmong } from '../../consent/opt-out-checks.js';
import { Sql, type SqlRunner } from '../../database/sql.js';
import { conflict } from '../../errors/problem.js';
import { RateLimits, type RateLimit } from '../rate-limits/rate-limits.js';
import { askerLimits, optedOutLimit } from './code-limits.js';
import type { CodeRequest } from './code-request.js';

/** Applies opt-outs to codes. The rule depends on how sure we are that the phone's owner asked for the code. */
@Injectable()
export class CodeConsent {
  constructor(
    private readonly sql: Sql,
    private readonly limits: RateLimits,
    private readonly settings: Settings,
  ) {}

  /** Returns any extra rate limits for a text to `e164`. Throws a 409 if a user claims a number that has opted out. */
  async check(request: CodeRequest, e164: string): Promise<RateLimit[]> {
    const { asker } = request;
    // An app's code ignores opt-outs, because only the app knows whether the number is its user's own.
    if (asker === 'app' || !(await listedAmong(this.sql, [e164])).has(e164)) return [];
    if (asker !== 'claims') return [optedOutLimit(asker, e164)];

    // The refusal reveals that the number has opted out, so the request must count against the rate limits.
    await this.sql.transaction((sql) =>
      this.limits.spend(sql, askerLimits(this.settings.auth.codes, request)),
    );
    throw conflict(
      'opted_out',
      'This phone has opted out of our texts, so it is sent no code. Text START from it, and try again.',
    );
  }

  /** Resets the count of codes that were sent after an opt-out and never entered. */
  async forgive(sql: SqlRunner, e164: string): Promise<void> {
    await this.limits.clear(sql, optedOutLimit('stranger', e164));
    await this.limits.clear(sql, optedOutLimit('holder', e164));
  }
}
