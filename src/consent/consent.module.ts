import { Module } from '@nestjs/common';
import { UploadModule } from '../spreadsheets/upload/spool.js';
import { OptOutImport } from './opt-out-import.js';
import { OptOutsController } from './opt-outs.controller.js';
import { OptOutsService } from './opt-outs.service.js';
import { ConsentsController } from './records/consents.controller.js';
import { ConsentsService } from './records/consents.service.js';

@Module({
  imports: [UploadModule],
  controllers: [OptOutsController, ConsentsController],
  exports: [ConsentsService, OptOutsService],
  providers: [ConsentsService, OptOutImport, OptOutsService],
})
export class ConsentModule {}
