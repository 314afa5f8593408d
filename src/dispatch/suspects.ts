const MAX_SUSPECTS = 1000;
const STRIKES_TO_CONVICT = 3;

/**
 * A provider can turn one message away as it would the whole account: a 403 from a filter, say. This tells
 * the two apart by whether it accepts other messages meanwhile, which it never does on a real account fault.
 */
export class Suspects {
  /** Oldest first. Times are `performance.now()`. */
  private readonly turnedAway = new Map<string, { at: number; strikes: number }>();
  private readonly acceptedAt = new Map<string, number>();

  noteAccepted(provider: string, startedAt: number): void {
    if (startedAt > (this.acceptedAt.get(provider) ?? -Infinity)) this.acceptedAt.set(provider, startedAt);
  }

  /** Notes an account fault, and returns whether the message is to blame for it. */
  blames(provider: string, messageId: string): boolean {
    const key = `${provider} ${messageId}`;
    const { at, strikes } = this.turnedAway.get(key) ?? { at: Infinity, strikes: 0 };
    const blamed = strikes >= STRIKES_TO_CONVICT || (this.acceptedAt.get(provider) ?? -Infinity) > at;

    this.turnedAway.delete(key);
    this.turnedAway.set(key, { at: performance.now(), strikes: strikes + Number(blamed) });
    const [oldest = key] = this.turnedAway.keys();
    if (this.turnedAway.size > MAX_SUSPECTS) this.turnedAway.delete(oldest);
    return blamed;
  }
}
