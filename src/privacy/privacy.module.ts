import { Module } from '@nestjs/common';
import { CodeKeys } from '../auth/otp/code-keys.js';
import { ConsentModule } from '../consent/consent.module.js';
import { ContactsModule } from '../contacts/contacts.module.js';
import { MessagingModule } from '../messaging/messaging.module.js';
import { AccountEraser } from './erasure/accounts.js';
import { CampaignEraser } from './erasure/campaigns.js';
import { ErasureController } from './erasure/erasure.controller.js';
import { Erasure } from './erasure/erasure.js';
import { EventEraser } from './erasure/events.js';
import { PersonExportController } from './export/person-export.controller.js';
import { PersonExport } from './export/person-export.js';
import { FilterEraser } from './erasure/filters.js';
import { Retention } from './retention/retention.js';

@Module({
  imports: [ConsentModule, ContactsModule, MessagingModule],
  controllers: [ErasureController, PersonExportController],
  providers: [
    AccountEraser,
    CampaignEraser,
    CodeKeys,
    Erasure,
    EventEraser,
    FilterEraser,
    PersonExport,
    Retention,
  ],
})
export class PrivacyModule {}
