import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import type { CreateVerifier, Verifier } from './verifier.js';

export const VERIFIER_SETUP = Symbol('verifier setup');

@Injectable()
export class Verifiers implements OnApplicationShutdown {
  /** Undefined while Textgate makes its own codes. */
  readonly chosen: Verifier | undefined;

  constructor(@Inject(VERIFIER_SETUP) { create }: { create?: CreateVerifier }, settings: Settings) {
    this.chosen = create?.(settings.providerTimeoutMs, settings.proxy);
  }

  async onApplicationShutdown(): Promise<void> {
    await this.chosen?.close();
  }
}
