import { checksOf, type Check } from './check.js';
import type { Setup } from './settings-check.js';

const check = checksOf('OTP_PROVIDER');

export async function checkVerifier(setup: Setup): Promise<Check[]> {
  const { plan, settings, reader } = setup;
  if (plan.sandbox)
    return plan.verifier ? [check('ok', `${plan.verifier.name} is simulated, and sends no real code.`)] : [];
  if (!plan.createVerifier) {
    const idle = 'Neither an SMS provider nor a vendor of codes is set up, so nothing can be sent.';
    return plan.setups.length === 0 ? [check('warning', idle)] : [];
  }
  // With a bad base URL, for one, the credentials would go to the vendor's default host.
  if (setup.isBad(`${reader.text('OTP_PROVIDER')?.toUpperCase()}_`)) {
    return [check('skipped', 'It is checked once its settings are valid.')];
  }
  const verifier = plan.createVerifier(settings.providerTimeoutMs, settings.proxy);
  const { result, detail } = await verifier.checkAccount().finally(() => verifier.close());
  const alone = 'No SMS provider is set up, so only send-otp can send, and it has nothing to fall back on.';
  return [check(result, detail), ...(plan.setups.length === 0 ? [check('warning', alone)] : [])];
}
