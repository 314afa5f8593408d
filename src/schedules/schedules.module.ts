import { Module } from '@nestjs/common';
import { AudiencesModule } from '../audiences/audiences.module.js';
import { BatchModule } from '../batch/batch.module.js';
import { ContactsModule } from '../contacts/contacts.module.js';
import { MessagingModule } from '../messaging/messaging.module.js';
import { TemplatesModule } from '../templates/templates.module.js';
import { ListWarnings } from './list-warnings.js';
import { ScheduleEditor } from './schedule-editor.js';
import { RunPlanner } from './schedule-plan.js';
import { ScheduleRunner } from './schedule-runner.js';
import { SchedulesController } from './schedules.controller.js';
import { SchedulesService } from './schedules.service.js';

@Module({
  imports: [AudiencesModule, BatchModule, ContactsModule, MessagingModule, TemplatesModule],
  controllers: [SchedulesController],
  providers: [ListWarnings, RunPlanner, ScheduleEditor, ScheduleRunner, SchedulesService],
  exports: [SchedulesService],
})
export class SchedulesModule {}
