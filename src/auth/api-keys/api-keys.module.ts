import { Module } from '@nestjs/common';
import { BatchModule } from '../../batch/batch.module.js';
import { MessagingModule } from '../../messaging/messaging.module.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { SchedulesModule } from '../../schedules/schedules.module.js';
import { ApiKeysController } from './api-keys.controller.js';
import { ApiKeys } from './api-keys.js';
import { AppsController } from './apps.controller.js';
import { KeyAuthenticator } from './key-authenticator.js';
import { WaitingWorkService } from './waiting-work.service.js';

@Module({
  imports: [BatchModule, MessagingModule, SchedulesModule],
  controllers: [ApiKeysController, AppsController],
  providers: [
    { provide: ApiKeys, inject: [PrismaService], useFactory: (prisma: PrismaService) => new ApiKeys(prisma) },
    KeyAuthenticator,
    WaitingWorkService,
  ],
  exports: [ApiKeys, KeyAuthenticator],
})
export class ApiKeysModule {}
