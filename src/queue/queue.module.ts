import { Global, Module } from '@nestjs/common';
import { Pulse } from './pulse.js';
import { Queues } from './queues.js';
import { Sweeps } from './sweeps.js';
import { WakeUps } from './wake-ups.js';

@Global()
@Module({ providers: [Pulse, Queues, Sweeps, WakeUps], exports: [Pulse, Sweeps, WakeUps] })
export class QueueModule {}
