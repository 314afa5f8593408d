import { Module } from '@nestjs/common';
import { MessagingModule } from '../../messaging/messaging.module.js';
import { RateLimitsModule } from '../rate-limits/rate-limits.module.js';
import { CodeChecker } from './code-checker.js';
import { CodeConsent } from './code-consent.js';
import { CodeKeys } from './code-keys.js';
import { CodeMessages } from './code-messages.js';
import { CodeSender } from './code-sender.js';
import { HostedChecker } from './hosted/hosted-checker.js';
import { HostedSender } from './hosted/hosted-sender.js';
import { OtpController } from './otp.controller.js';
import { OtpService } from './otp.service.js';
import { PrefixBlocksController } from './prefix-blocks.controller.js';
import { PrefixBlocks } from './prefix-blocks.js';
import { VerificationsController } from './verifications/verifications.controller.js';
import { Verifications } from './verifications/verifications.js';

@Module({
  imports: [MessagingModule, RateLimitsModule],
  controllers: [OtpController, PrefixBlocksController, VerificationsController],
  providers: [
    CodeChecker,
    CodeConsent,
    CodeKeys,
    CodeMessages,
    CodeSender,
    HostedChecker,
    HostedSender,
    OtpService,
    PrefixBlocks,
    Verifications,
  ],
  exports: [CodeChecker, CodeKeys, CodeMessages, CodeSender, OtpService, PrefixBlocks],
})
export class OtpModule {}
