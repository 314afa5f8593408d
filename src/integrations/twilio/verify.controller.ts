import { Controller, Get, HttpCode, Param, Post, Req } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { CurrentActor, type Actor } from '../../audit/audit-trail.js';
import { CodeKeys } from '../../auth/otp/code-keys.js';
import { assertUnlocked } from '../../auth/otp/code-limits.js';
import { READ_SLOT } from '../../auth/otp/codes.sql.js';
import { SendOtpDto } from '../../auth/otp/otp.dto.js';
import { OtpService } from '../../auth/otp/otp.service.js';
import { MAX_TYPED_CODE_LENGTH } from '../../auth/otp/typed-code.js';
import { Addresses } from '../../config/addresses.js';
import { Settings } from '../../config/settings.js';
import { Sql } from '../../database/sql.js';
import { invalidField, notFound, Problem } from '../../errors/problem.js';
import type { Verification } from '../../generated/prisma/client.js';
import { Access } from '../../http/access.js';
import { phoneInUrl } from '../../http/phone-fields.js';
import { validated } from '../../http/validation.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import type { JsonObject } from '../../providers/transport/values.js';
import { restorePlus } from '../../sms/phone/addresses.js';
import { CurrentCall, type Call } from '../call.js';
import { IntegrationTexts } from '../integration-texts.js';
import { Parameters } from './parameters.js';
import { VERIFY_ROUTE as integration } from './routes.js';
import { idInSid, sidOf } from './sids.js';
import { checkResource, verificationResource } from './verification-resource.js';

const NOT_PENDING = 'pending verification. It may have expired, or have been approved or replaced';

/** The service's SID is its codes' purpose, so it can check no code but its own. */
@ApiExcludeController()
@Controller('v2/Services/:serviceSid')
export class TwilioVerifyController {
  constructor(
    private readonly otp: OtpService,
    private readonly keys: CodeKeys,
    private readonly texts: IntegrationTexts,
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly addresses: Addresses,
    private readonly settings: Settings,
  ) {}

  @Post('Verifications')
  @Access('integration', { integration })
  async start(@Req() request: FastifyRequest, @CurrentCall() call: Call): Promise<JsonObject> {
    assertOwnService(request, call);
    const names = ['To', 'Channel', 'Locale', 'CustomCode', 'DeviceIp'] as const;
    const given = new Parameters(request, names, { RiskCheck: 'enable' });
    const channel = given.required('Channel');
    if (channel !== 'sms' && channel !== 'call')
      throw invalidField('Channel', 'must be sms or call, as Textgate supports no other');
    const fields = {
      phone: restorePlus(given.required('To')),
      purpose: purposeOf(call),
      channel: channel === 'call' ? 'voice' : 'sms',
      locale: given.one('Locale'),
      clientIp: given.one('DeviceIp'),
      code: given.one('CustomCode'),
    };
    const present = Object.entries(fields).filter(([, value]) => value !== undefined);
    const dto = await validated(SendOtpDto, Object.fromEntries(present), 'json');
    await this.texts.withinHourlyLimit(call, () => this.otp.send(dto, call.caller, undefined));
    const started = await this.pendingFor(call, dto.phone);
    call.result = { outcome: 'accepted', messageIds: started.messageId ? [started.messageId] : [] };
    return verificationResource(call.integration.id, started, this.addresses.publicUrl);
  }

  /** Takes a number in place of the SID too. */
  @Get('Verifications/:sid')
  @Access('integration', { integration })
  async fetch(
    @Req() request: FastifyRequest,
    @Param('sid') sid: string,
    @CurrentCall() call: Call,
  ): Promise<JsonObject> {
    assertOwnService(request, call);
    new Parameters(request, []);
    const pending = await (sid.startsWith('VE') ? this.pendingWith(call, sid) : this.pendingFor(call, sid));
    return verificationResource(call.integration.id, pending, this.addresses.publicUrl);
  }

  /** A 404 would read as if the code no longer worked. */
  @Post('Verifications/:sid')
  @Access('integration', { integration })
  update(): never {
    throw invalidField("Changing a verification's Status", 'is not supported by Textgate');
  }

  @Post('VerificationCheck')
  @Access('integration', { integration })
  @HttpCode(200)
  async check(
    @Req() request: FastifyRequest,
    @CurrentCall() call: Call,
    @CurrentActor() actor: Actor,
  ): Promise<JsonObject> {
    assertOwnService(request, call);
    const given = new Parameters(request, ['To', 'VerificationSid', 'Code']);
    const [code, to, sid] = [given.required('Code'), given.one('To'), given.one('VerificationSid')];
    if (code.length > MAX_TYPED_CODE_LENGTH) throw invalidField('Code', 'is too long');
    if (!to && !sid) throw invalidField('To', 'or VerificationSid is required');
    const pending = await (to ? this.pendingFor(call, to) : this.pendingWith(call, sid));
    if (sid && idInSid('VE', sid) !== pending.id) throw notFound(NOT_PENDING);
    try {
      await this.otp.verify({ phone: pending.phone, purpose: pending.purpose, code }, call.caller, actor);
      return checkResource(call.integration.id, pending, 'approved');
    } catch (error) {
      // At Twilio a wrong code is no error.
      if (!(error instanceof Problem) || error.code !== 'invalid_code') throw error;
      return checkResource(call.integration.id, pending, 'pending');
    }
  }

  /** The verification whose code the number can enter now. Throws a 404, or a 429 after too many wrong codes. */
  private async pendingFor(call: Call, to: string): Promise<Verification> {
    const phone = phoneInUrl(to, this.settings.defaultCountry);
    const key = this.keys.slot({ phone, purpose: purposeOf(call), appId: call.caller.appId, actor: {} });
    const [slot] = await this.sql.run(READ_SLOT, key);
    if (slot) assertUnlocked(slot);
    const id = slot && slot.expiresIn > 0 && slot.verificationId;
    const pending = id && (await this.prisma.verification.findUnique({ where: { id } }));
    if (!pending) throw notFound(NOT_PENDING);
    return pending;
  }

  private async pendingWith(call: Call, sid: string | undefined): Promise<Verification> {
    const id = idInSid('VE', sid);
    const named =
      id && (await this.prisma.verification.findUnique({ where: { id, purpose: purposeOf(call) } }));
    const pending = named && (await this.pendingFor(call, named.phone));
    if (!pending || pending.id !== id) throw notFound(NOT_PENDING);
    return pending;
  }
}

function purposeOf(call: Call): string {
  return sidOf('VA', call.integration.id);
}

function assertOwnService({ params }: FastifyRequest, call: Call): void {
  if ((params as { serviceSid: string }).serviceSid !== purposeOf(call))
    throw notFound("Verify service. Use the verifyServiceSid from the integration's setup");
}
