import { Module, type DynamicModule } from '@nestjs/common';
import { AppsModule } from './apps/apps.module.js';
import { AudiencesModule } from './audiences/audiences.module.js';
import { AuditModule } from './audit/audit.module.js';
import { AccountsModule } from './auth/accounts/accounts.module.js';
import { OtpModule } from './auth/otp/otp.module.js';
import { BackgroundModule } from './background/background.module.js';
import { BatchModule } from './batch/batch.module.js';
import type { Addresses } from './config/addresses.js';
import type { Secrets } from './config/secrets.js';
import { SettingsModule } from './config/settings.module.js';
import { ConsentModule } from './consent/consent.module.js';
import { ContactsModule } from './contacts/contacts.module.js';
import { ConversationsModule } from './conversations/conversations.module.js';
import { DashboardModule } from './dashboard/dashboard.module.js';
import { DatabaseModule } from './database/database.module.js';
import { DevicesModule } from './devices/devices.module.js';
import { DispatchModule } from './dispatch/dispatch.module.js';
import { EventsModule } from './events/events.module.js';
import { HealthModule } from './health/health.module.js';
import { HttpModule } from './http/http.module.js';
import { IntegrationsModule } from './integrations/integrations.module.js';
import { LinksModule } from './links/links.module.js';
import { McpModule } from './mcp/mcp.module.js';
import { MediaModule } from './media/media.module.js';
import { MessagingModule } from './messaging/messaging.module.js';
import { PrismaModule } from './prisma/prisma.module.js';
import { PrivacyModule } from './privacy/privacy.module.js';
import { PROVIDER_SETUPS } from './providers/provider-registry.js';
import { ProvidersModule } from './providers/providers.module.js';
import { VERIFIER_SETUP } from './providers/verification/verifiers.js';
import { RoutingModule } from './routing/routing.module.js';
import { SandboxModule } from './sandbox/sandbox.module.js';
import { SchedulesModule } from './schedules/schedules.module.js';
import { ShortLinksModule } from './short-links/short-links.module.js';
import { SignUpModule } from './sign-up/sign-up.module.js';
import { StaffModule } from './staff/staff.module.js';
import type { LoadedConfiguration } from './startup/configuration.js';
import { StatsModule } from './stats/stats.module.js';
import type { Log } from './telemetry/log.js';
import { TelemetryModule } from './telemetry/telemetry.module.js';
import { TemplatesModule } from './templates/templates.module.js';
import { WaitingWorkModule } from './waiting-work/waiting-work.module.js';
import { WebhooksModule } from './webhooks/webhooks.module.js';

/** What exists before Nest starts. */
export interface Foundation extends LoadedConfiguration {
  secrets: Secrets;
  addresses: Addresses;
  log: Log;
}

const FEATURES = [
  MessagingModule,
  MediaModule,
  { module: DispatchModule, imports: [BatchModule] },
  BatchModule,
  SchedulesModule,
  ContactsModule,
  TemplatesModule,
  AudiencesModule,
  ConversationsModule,
  ConsentModule,
  SignUpModule,
  ShortLinksModule,
  EventsModule,
  WebhooksModule,
  DevicesModule,
  LinksModule,
  OtpModule,
  AuditModule,
  AccountsModule,
  AppsModule,
  WaitingWorkModule,
  StaffModule,
  HealthModule,
  StatsModule,
  RoutingModule,
  IntegrationsModule,
  PrivacyModule,
  DashboardModule,
  McpModule,
];

@Module({})
export class AppModule {
  static forRoot({ configModule, plan, secrets, addresses, log }: Foundation): DynamicModule {
    const providers = plan.sandbox
      ? [SandboxModule, ProvidersModule.forRoot(SandboxModule.setups(plan))]
      : [
          ProvidersModule.forRoot([
            { provide: PROVIDER_SETUPS, useValue: { setups: plan.setups } },
            { provide: VERIFIER_SETUP, useValue: { create: plan.createVerifier } },
          ]),
        ];
    return {
      module: AppModule,
      imports: [
        configModule,
        SettingsModule.forRoot(secrets, addresses),
        TelemetryModule.forRoot(log),
        PrismaModule,
        DatabaseModule,
        BackgroundModule,
        HttpModule,
        ...FEATURES,
        ...providers,
      ],
    };
  }
}
