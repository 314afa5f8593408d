import { Silences } from '../../../src/dispatch/silences.js';
import { Suspects } from '../../../src/dispatch/suspects.js';

describe('an account fault', () => {
  const acceptAnother = (suspects: Suspects, provider = 'plivo') =>
    suspects.noteAccepted(provider, performance.now());

  it('is blamed on a message only when its provider has accepted another since the last one', () => {
    const suspects = new Suspects();
    const earlier = performance.now();
    acceptAnother(suspects);
    expect(suspects.blames('plivo', 'a')).toBe(false);
    suspects.noteAccepted('plivo', earlier);
    acceptAnother(suspects, 'twilio');
    expect(suspects.blames('plivo', 'a')).toBe(false);
    acceptAnother(suspects);
    expect(suspects.blames('plivo', 'a')).toBe(true);
    expect(suspects.blames('plivo', 'a')).toBe(false);
  });

  it('needs no more evidence after three times', () => {
    const suspects = new Suspects();
    for (let round = 0; round < 4; round++) {
      acceptAnother(suspects);
      suspects.blames('plivo', 'a');
    }
    expect([suspects.blames('plivo', 'a'), suspects.blames('plivo', 'b')]).toEqual([true, false]);
  });
});

describe('a provider is silent', () => {
  it('from 3 s after an unanswered call until any answer', () => {
    const silences = new Silences();
    silences.callBegan('plivo', 0);
    silences.callBegan('plivo', 2000);
    expect([2999, 3000].map((now) => silences.isSilent('plivo', now))).toEqual([false, true]);
    silences.callEnded('plivo', 2000, false);
    expect(silences.isSilent('plivo', 9000)).toBe(false);
  });

  it('until the last of its unanswered calls has timed out', () => {
    const silences = new Silences();
    for (const at of [0, 1]) silences.callBegan('plivo', at);
    silences.callEnded('plivo', 1, false);
    for (const at of [1000, 2000]) silences.callBegan('plivo', at);
    for (const at of [0, 1000]) silences.callEnded('plivo', at, true);
    expect(silences.isSilent('plivo', 16_000)).toBe(true);
    silences.callEnded('plivo', 2000, true);
    expect(silences.isSilent('plivo', 17_000)).toBe(false);
  });
});
