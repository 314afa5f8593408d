import { Module } from '@nestjs/common';
import { AudiencesModule } from '../audiences/audiences.module.js';
import { ContactsModule } from '../contacts/contacts.module.js';
import { BatchPauser } from '../dispatch/batch-pauser.js';
import { MessagingModule } from '../messaging/messaging.module.js';
import { UploadModule } from '../spreadsheets/upload/spool.js';
import { TemplatesModule } from '../templates/templates.module.js';
import { AnswerList } from './answers/answer-list.js';
import { BatchCreator } from './batch-creator.js';
import { BatchExport } from './batch-export.js';
import { BatchLifecycle } from './batch-lifecycle.js';
import { BatchMonitor } from './batch-monitor.js';
import { BatchRetries } from './batch-retries.js';
import { BatchesController } from './batches.controller.js';
import { BatchesService } from './batches.service.js';
import { BatchEditor } from './edit/batch-editor.js';
import { AlreadyWaiting } from './import/already-waiting.js';
import { BatchPlanner } from './import/batch-plan.js';
import { ChunkWriter } from './import/chunk-writer.js';
import { CostEstimates } from './import/cost-estimates.js';
import { DryRuns } from './import/dry-run.js';
import { ImportCleaner } from './import/import-cleaner.js';
import { Importer } from './import/importer.js';
import { RowSenders } from './import/row-senders.js';
import { StoredSources } from './import/stored-sources.js';
import { RowSelections } from './row-selection.js';
import { SeriesRuns } from './series/series-runs.js';

@Module({
  imports: [AudiencesModule, ContactsModule, MessagingModule, TemplatesModule, UploadModule],
  controllers: [BatchesController],
  providers: [
    BatchCreator,
    BatchEditor,
    BatchExport,
    BatchLifecycle,
    { provide: BatchPauser, useExisting: BatchLifecycle },
    BatchMonitor,
    AlreadyWaiting,
    BatchPlanner,
    BatchRetries,
    BatchesService,
    ChunkWriter,
    CostEstimates,
    DryRuns,
    ImportCleaner,
    Importer,
    AnswerList,
    RowSelections,
    RowSenders,
    SeriesRuns,
    StoredSources,
  ],
  exports: [BatchPauser, BatchesService, Importer, StoredSources],
})
export class BatchModule {}
