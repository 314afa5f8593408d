import { checksOf, type Check } from './check.js';
import type { Setup } from './settings-check.js';

const check = checksOf('proxy');

/** Names the proxy, without its login. The providers' checks show whether it works. */
export function checkProxy({ settings: { proxy } }: Setup): Check[] {
  if (!proxy) return [];
  const { origin } = new URL(proxy.httpsProxy);
  return [check('ok', `Providers outside NO_PROXY are called through ${origin}. Outgoing webhooks are not.`)];
}
