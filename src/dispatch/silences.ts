const SILENT_AFTER_MS = 3000;

/**
 * Which providers have stopped answering this process, long before their calls time out. A slow provider looks
 * the same, so silence only makes it the second choice, and its next answer ends that.
 */
export class Silences {
  /** The calls in flight that began after the provider's last answer. Times are `performance.now()`. */
  private readonly unanswered = new Map<string, { since: number; calls: number }>();

  callBegan(provider: string, startedAt: number): void {
    const waiting = this.unanswered.get(provider);
    if (!waiting) this.unanswered.set(provider, { since: startedAt, calls: 1 });
    else if (waiting.calls++ === 0) waiting.since = startedAt;
  }

  callEnded(provider: string, startedAt: number, timedOut: boolean): void {
    const waiting = this.unanswered.get(provider);
    if (!waiting?.calls) return;
    if (!timedOut) waiting.calls = 0;
    else if (startedAt >= waiting.since) waiting.calls--;
  }

  isSilent(provider: string, now: number): boolean {
    const waiting = this.unanswered.get(provider);
    return waiting !== undefined && waiting.calls > 0 && now - waiting.since >= SILENT_AFTER_MS;
  }
}
