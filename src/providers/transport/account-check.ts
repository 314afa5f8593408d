import type { AccountCheck } from '../sms-provider.js';

/** A look-up that got no usable answer. It holds no part of the request, so it is safe to log. */
export class ProviderQueryError extends Error {
  constructor(
    provider: string,
    /** The HTTP status, or why there was none. */
    readonly reason: number | string,
    /** The `code` in the provider's answer, if it has one. */
    readonly providerCode?: string,
  ) {
    super(
      typeof reason === 'number'
        ? `${provider} answered HTTP ${reason}.`
        : `${provider} could not be asked: ${reason}.`,
    );
  }
}

export type Finding = Omit<AccountCheck, 'subject'>;

interface AccountProbes {
  /** The settings to look at when the provider turns us away. */
  settings: string;
  /** All reject when the provider cannot be asked. */
  credentials(): Promise<Finding>;
  /** Given nothing, it checks the provider's own sender. */
  sender(other?: string): Promise<Finding>;
  /** For a provider whose receipts depend on a webhook in its console. */
  webhook?(): Promise<Finding>;
}

export const ok = (detail: string): Finding => ({ result: 'ok', detail });
export const failed = (detail: string): Finding => ({ result: 'failed', detail });
export const skipped = (detail: string): Finding => ({ result: 'skipped', detail });

/** Checks the credentials and then, if they work, the rest. Never rejects. */
export async function checkAccount(
  probes: AccountProbes,
  otherSenders: readonly string[] = [],
): Promise<AccountCheck[]> {
  const explain = (error: Error): Finding => {
    const turnedAway = error instanceof ProviderQueryError && [401, 403, 404].includes(Number(error.reason));
    return failed(turnedAway ? `${error.message} Check ${probes.settings}.` : error.message);
  };
  const credentials = await probes.credentials().catch(explain);
  const checks: AccountCheck[] = [{ subject: 'credentials', ...credentials }];
  if (credentials.result === 'failed') {
    return [...checks, { subject: 'sender', ...skipped('The sender is checked once the credentials work.') }];
  }
  for (const sender of [undefined, ...otherSenders]) {
    checks.push({ subject: 'sender', sender, ...(await probes.sender(sender).catch(explain)) });
  }
  if (probes.webhook) checks.push({ subject: 'webhook', ...(await probes.webhook().catch(explain)) });
  return checks;
}
