import type { SqlRunner } from '../../database/sql.js';
import type { ChangesDto } from './changes.dto.js';
import { LOCK_MESSAGES, RESTORE, SUPERSEDE } from './series.sql.js';

const STEP = 1000;

/** What becomes of an earlier message. */
export interface Replacement {
  id: string;
  /** Its row is gone, and its text waited when the rows were compared. */
  isCanceled?: true;
  /** It stands for its row from now on, because the row is back or has this new `reference`. */
  isRestored?: true;
  reference?: string;
  /** The new text for the same number and time, which must not go if this one has left meanwhile. */
  rivalId?: string;
}

/** The changes to a series' earlier messages. They are collected during the import, and made when it ends. */
export class Replacements {
  readonly batchIds = new Set<string>();
  /** Full steps are kept as JSON, which takes a fraction of the memory. */
  private readonly steps: string[] = [];
  private open: Replacement[] = [];

  add(batchId: string, replacement: Replacement): void {
    this.batchIds.add(batchId);
    if (this.open.push(replacement) < STEP) return;
    this.steps.push(JSON.stringify(this.open));
    this.open = [];
  }

  /** Texts go on leaving during an import, so each is looked at again under its lock. Returns the corrected counts. */
  async apply(sql: SqlRunner, planned: ChangesDto): Promise<ChangesDto> {
    const changes = { ...planned };
    for (const json of [...this.steps, JSON.stringify(this.open)]) {
      const step = JSON.parse(json) as Replacement[];
      const locked = await sql.run(LOCK_MESSAGES, { ids: step.map(({ id }) => id) });
      const hasLeft = new Set(
        locked.flatMap(({ id, status }) => (['scheduled', 'queued', 'canceled'].includes(status) ? [] : id)),
      );
      const superseded: string[] = [];
      const restored = step.filter(({ isRestored }) => isRestored);
      for (const { id, isCanceled, rivalId } of step.filter(({ isRestored }) => !isRestored)) {
        const loser = rivalId && hasLeft.has(id) ? rivalId : id;
        superseded.push(loser);
        if (isCanceled && hasLeft.has(id)) changes.canceled--;
        if (loser === id) continue;
        changes.changed--;
        changes.unchanged++;
      }
      if (superseded.length > 0) await sql.run(SUPERSEDE, { ids: superseded });
      if (restored.length > 0) await sql.run(RESTORE, { rows: JSON.stringify(restored) });
    }
    return changes;
  }
}
