import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { AppDirectory } from '../../apps/app-directory.js';
import { SYSTEM } from '../../apps/origin.js';
import { inEvenTime } from '../../auth/accounts/even-time.js';
import { Settings } from '../../config/settings.js';
import { isId } from '../../database/ids.js';
import { Sql } from '../../database/sql.js';
import { Problem } from '../../errors/problem.js';
import { clientIp } from '../../http/client-address.js';
import { parsePhone } from '../../sms/phone/phone.js';
import { toStorable } from '../../sms/text.js';
import { Log } from '../../telemetry/log.js';
import { Prompts } from '../prompts.js';
import { LIST_BY_ID, type SignUpList } from '../sign-up.sql.js';
import { formPage, formTextOf, MISSING_PAGE, sentPage, type FormText } from './page.js';

export interface Shown {
  status: number;
  html: string;
}

const MISSING: Shown = { status: 404, html: MISSING_PAGE };

/** The hosted form. It is public and sends texts, so it words its own errors and tells nothing of our set-up. */
@Injectable()
export class SignUpForm {
  constructor(
    private readonly sql: Sql,
    private readonly prompts: Prompts,
    private readonly apps: AppDirectory,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  async show(id: string): Promise<Shown> {
    const form = await this.find(id);
    return form ? { status: 200, html: formPage(form.text) } : MISSING;
  }

  async submit(id: string, fields: URLSearchParams, request: FastifyRequest): Promise<Shown> {
    const form = await this.find(id);
    if (!form) return MISSING;
    const { list, text } = form;
    const field = (name: string, max: number): string =>
      toStorable((fields.get(name) ?? '').trim().slice(0, max));
    const typed = { phone: field('phone', 100), name: field('name', 200) };
    const again = (status: number, fault: string): Shown => ({ status, html: formPage(text, typed, fault) });
    if ((fields.get('version') ?? text.version) !== text.version)
      return again(409, 'The wording below has just changed. Please read it, and sign up again.');
    const phone = parsePhone(typed.phone, this.settings.defaultCountry);
    if (!phone.ok)
      return again(400, 'That is not a mobile number that we can read. Try it with + and your country code.');

    const ip = clientIp(request) ?? request.ip;
    const evidence = { title: text.title, ip, userAgent: request.headers['user-agent']?.slice(0, 300) };
    const origin = await this.apps.originOfRow({ appId: list.appId, createdBy: SYSTEM });
    const step = { source: 'form', wording: text.wording, evidence, name: typed.name || undefined } as const;
    try {
      await inEvenTime(() => this.prompts.ask(list, { ...step, phone: phone.value, origin, strangerIp: ip }));
      return { status: 200, html: sentPage(text, phone.value.e164) };
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      this.log.recurring('The sign-up form refused a request', { listId: list.id, code: error.code });
      return error.status === 400
        ? again(400, 'We cannot text this number. Check it, or try another mobile.')
        : again(429, 'We cannot take more sign-ups just now. Please try again later.');
    }
  }

  private async find(id: string): Promise<{ list: SignUpList; text: FormText } | undefined> {
    const [list] = isId(id) ? await this.sql.run(LIST_BY_ID, { id }) : [];
    const text = list && formTextOf(list);
    return text && { list, text };
  }
}
