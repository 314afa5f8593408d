import { Injectable } from '@nestjs/common';
import { AppDirectory } from '../apps/app-directory.js';
import { withRecipients } from '../batch/import/stored-sources.js';
import { Problem } from '../errors/problem.js';
import type { Schedule } from '../generated/prisma/client.js';
import { hasScope, type Caller } from '../http/access.js';
import { PrismaService } from '../prisma/prisma.service.js';
import { PermissionTally, type Warning } from '../spreadsheets/index.js';
import { RowCounts } from '../spreadsheets/number-tally.js';
import { contentOf, RunPlanner } from './schedule-plan.js';
import type { ScheduleDetailDto } from './schedule.dto.js';

/** This maximum keeps saving a schedule quick. A batch's dry run checks a list of any size. */
const MAX_CHECKED_ROWS = 100_000;

/** Tries a schedule on its list's present contacts when it is saved, since nobody watches a run. */
@Injectable()
export class ListWarnings {
  constructor(
    private readonly prisma: PrismaService,
    private readonly planner: RunPlanner,
    private readonly apps: AppDirectory,
  ) {}

  /** The warnings name contacts, so they need the scope `read`. */
  async addTo(view: ScheduleDetailDto, caller: Caller): Promise<ScheduleDetailDto> {
    if (!(view.listId ?? view.audienceId) || !hasScope(caller, 'read')) return view;
    const schedule = await this.prisma.schedule.findUnique({ where: { id: view.id } });
    if (!schedule) return view;
    const warnings = await this.of(schedule).catch((error: unknown) => {
      if (!(error instanceof Problem) || error.status >= 500) throw error;
      // The schedule has been saved, so this must not look like a refusal.
      const message = `Its runs will be skipped: ${error.message}`;
      return [{ code: 'runs_skipped', message, count: view.recipientCount }];
    });
    return { ...view, warnings: [...view.warnings, ...warnings] };
  }

  private async of(schedule: Schedule): Promise<Warning[]> {
    const run = { origin: await this.apps.originOfRow(schedule) };
    const { source, screened } = await this.planner.plan(contentOf(schedule), run);
    const permissions = new PermissionTally(source.columns);
    const rejected = new RowCounts<'rejected'>();
    let firstReason: string | undefined;
    let checked = 0;
    for await (const { messages, rejections } of screened(permissions)) {
      for (const { row } of rejections) rejected.add('rejected', row);
      firstReason ??= rejections[0]?.reason;
      checked += messages.length + rejections.length;
      if (checked >= MAX_CHECKED_ROWS) break;
    }
    const what = `a contact who cannot be texted, and whom each run leaves out. For the first: ${firstReason}`;
    const warnings = [
      permissions.warnings('Take them out of the list, or each run texts them.'),
      rejected.warning('rejected', 'rejected_contacts', what) ?? [],
      source.warnings ?? [],
    ];
    return withRecipients(warnings.flat(), source);
  }
}
