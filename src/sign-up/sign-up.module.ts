import { Module } from '@nestjs/common';
import { OtpModule } from '../auth/otp/otp.module.js';
import { RateLimitsModule } from '../auth/rate-limits/rate-limits.module.js';
import { ContactsModule } from '../contacts/contacts.module.js';
import { MessagingModule } from '../messaging/messaging.module.js';
import { SignUpFormController } from './form/form.controller.js';
import { SignUpForm } from './form/form.service.js';
import { Prompts } from './prompts.js';
import { PumpingGuard } from './pumping-guard.js';
import { SubscriptionsController } from './subscriptions.controller.js';
import { SubscriptionsService } from './subscriptions.service.js';
import { TextedSignUps } from './texted-sign-ups.js';

@Module({
  imports: [ContactsModule, MessagingModule, OtpModule, RateLimitsModule],
  controllers: [SubscriptionsController, SignUpFormController],
  providers: [Prompts, PumpingGuard, SignUpForm, SubscriptionsService, TextedSignUps],
  exports: [TextedSignUps],
})
export class SignUpModule {}
