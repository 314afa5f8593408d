import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { Log } from '../telemetry/log.js';
import { Queues } from './queues.js';

/** One small step. Returning true asks to be called again at once. */
export type SweepStep = () => Promise<boolean | void>;

interface Sweep {
  name: string;
  everyMs: number;
  step: SweepStep;
  running: boolean;
}

const QUEUE = 'sweeps';

const tickName = (everyMs: number): string => `every-${everyMs}-ms`;

/**
 * Recurring work, on BullMQ job schedulers: each tick goes to one worker, however many there are. A long run
 * can still overlap the next tick in another process, so a step must be safe to run twice at once.
 */
@Injectable()
export class Sweeps implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly sweeps: Sweep[] = [];
  private stopping = false;

  constructor(
    private readonly queues: Queues,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  /** Call it from a constructor or `onModuleInit`. */
  register(name: string, everyMs: number, step: SweepStep): void {
    this.sweeps.push({ name, everyMs, step, running: false });
  }

  async onApplicationBootstrap(): Promise<void> {
    if (!this.settings.runsWorkers) return;
    const queue = this.queues.open(QUEUE);
    // A job costs more than most sweeps do, so those with the same period share one.
    for (const every of new Set(this.sweeps.map(({ everyMs }) => everyMs))) {
      await queue.upsertJobScheduler(tickName(every), { every }, { name: tickName(every) });
    }
    // A long sweep holds its tick's slot, and one more lets the others go on.
    this.queues.work(QUEUE, this.sweeps.length + 1, async (tick) => {
      const due = this.sweeps.filter(({ everyMs }) => tickName(everyMs) === tick);
      await Promise.all(due.map((sweep) => this.run(sweep)));
    });
  }

  onModuleDestroy(): void {
    this.stopping = true;
  }

  private async run(sweep: Sweep): Promise<void> {
    if (sweep.running) return;
    sweep.running = true;
    try {
      while (!this.stopping && (await sweep.step()));
    } catch (err) {
      this.log.recurring(`The sweep "${sweep.name}" failed`, { err });
    } finally {
      sweep.running = false;
    }
  }
}
