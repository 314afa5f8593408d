import { TextgateError } from './errors.js';

export function aborted(signal: AbortSignal): TextgateError {
  return new TextgateError('aborted', 'The call was aborted.', { cause: signal.reason });
}

export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) return reject(aborted(signal));
    const onAbort = (): void => {
      clearTimeout(timer);
      reject(aborted(signal as AbortSignal));
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener('abort', onAbort);
      resolve();
    }, ms);
    signal?.addEventListener('abort', onAbort, { once: true });
  });
}

export interface Deadline {
  signal: AbortSignal;
  /** Stops the clock. The caller's signal still aborts. */
  lift(): void;
  /** Lets go of the caller's signal too. */
  release(): void;
}

/** A signal that fires with the caller's, or after a time. */
export function deadline(ms: number | undefined, outer: AbortSignal | undefined): Deadline {
  const controller = new AbortController();
  const follow = (): void => controller.abort(outer?.reason);
  const expire = (): void => controller.abort(new Error(`no answer within ${(ms ?? 0) / 1000} s`));
  const timer = ms === undefined || ms === Infinity ? undefined : setTimeout(expire, ms);
  if (outer?.aborted) follow();
  outer?.addEventListener('abort', follow, { once: true });
  return {
    signal: controller.signal,
    lift: () => clearTimeout(timer),
    release: () => {
      clearTimeout(timer);
      outer?.removeEventListener('abort', follow);
    },
  };
}
