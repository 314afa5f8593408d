import { sinchVerificationDialect } from './sinch-verification-dialect.js';
import { twilioVerifyDialect } from './twilio-verify-dialect.js';

export { VerificationSimulator } from './verification-simulator.js';

export const VERIFICATION_DIALECTS = { sinch: sinchVerificationDialect, twilio: twilioVerifyDialect };
