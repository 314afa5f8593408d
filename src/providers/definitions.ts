import { INFOBIP } from './infobip/infobip-provider.js';
import { PLIVO } from './plivo/plivo-provider.js';
import { SINCH } from './sinch/sinch-definition.js';
import type { ProviderDefinition } from './sms-provider.js';
import { TWILIO } from './twilio/twilio-provider.js';
import { SINCH_VERIFICATION } from './verification/sinch-verifier.js';
import { TWILIO_VERIFY } from './verification/twilio-verifier.js';
import type { VerifierDefinition } from './verification/verifier.js';

/** In the default order of preference. */
export const PROVIDER_DEFINITIONS: readonly ProviderDefinition[] = [PLIVO, TWILIO, SINCH, INFOBIP];

export const VERIFIER_DEFINITIONS: readonly VerifierDefinition[] = [SINCH_VERIFICATION, TWILIO_VERIFY];
