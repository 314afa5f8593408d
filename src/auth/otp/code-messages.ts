import { Injectable } from '@nestjs/common';
import { SYSTEM } from '../../apps/origin.js';
import { Secrets } from '../../config/secrets.js';
import { Settings } from '../../config/settings.js';
import { invalidField } from '../../errors/problem.js';
import { Composer, type Composed } from '../../messaging/composer.js';
import { SEALED_TEXT } from '../../messaging/new-message.js';
import { codeText } from '../../sms/code-wording.js';
import { notAllowedReason } from '../../sms/phone/countries.js';
import { lineType } from '../../sms/phone/line-types.js';
import type { Phone } from '../../sms/phone/phone.js';
import type { CodeRequest } from './code-request.js';

/** Makes the message that carries a code. The stored text is redacted, and the real text is encrypted. */
@Injectable()
export class CodeMessages {
  constructor(
    private readonly composer: Composer,
    private readonly secrets: Secrets,
    private readonly settings: Settings,
  ) {}

  /** Throws a 400 for a number that may not be sent codes, by us or by a vendor. */
  assertAllowed(phone: Phone, { origin = {} }: Pick<CodeRequest, 'origin'>): void {
    const refusal = this.refusalOf(phone) ?? this.composer.whyBarred(phone, origin);
    if (refusal) throw invalidField('phone', refusal);
  }

  /** Fails if no provider serves the number. The caller sets `expiresAt`. */
  compose(phone: Phone, code: string, request: CodeRequest): Composed {
    const { purpose, asker, locale, messageId, origin, given } = request;
    const { wording } = this.settings.auth.codes;
    const text = given?.text ?? codeText(wording, code, locale);
    const options = { category: 'otp', from: given?.from, metadata: { purpose } } as const;
    const envelope = {
      ...this.composer.envelope(options, origin ?? { createdBy: SYSTEM }),
      // Anyone can claim a number, so a STOP that arrives while a claim's code is waiting still suppresses it.
      consentExempt: asker !== 'claims',
    };
    const composed = this.composer.compose(envelope, { id: messageId, to: phone, text });
    if (!composed.ok) return composed;
    const redacted = given?.text
      ? withoutCode(text, code)
      : codeText(wording, '*'.repeat(code.length), locale);
    const sealedText = this.secrets.seal(SEALED_TEXT, text);
    return { ok: true, message: { ...composed.message, text: redacted, sealedText } };
  }

  private refusalOf({ e164, country }: Phone): string | undefined {
    const { allowedCountries, refusedLines } = this.settings.auth.codes;
    // Satellite and international networks charge the most.
    if (!country) return 'belongs to no country, and such numbers are not sent codes';
    if (allowedCountries?.has(country) === false) {
      return notAllowedReason({ e164, country }, allowedCountries, 'OTP_ALLOWED_COUNTRIES');
    }
    const type = lineType(e164)?.toLowerCase() ?? '';
    return refusedLines.has(type) ? `is a line of the type ${type}, which is not sent codes` : undefined;
  }
}

/** If the code cannot be found in another program's text, any of the text may be the code. */
function withoutCode(text: string, code: string): string {
  return code && text.includes(code) ? text.replaceAll(code, '*'.repeat(code.length)) : '******';
}
