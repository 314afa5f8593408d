import type { StartSimulator } from '../simulator.js';
import { simulatorOf } from './engine/simulator-engine.js';
import { infobipDialect } from './infobip-dialect.js';
import { plivoDialect } from './plivo-dialect.js';
import { sinchConversationDialect } from './sinch-conversation-dialect.js';
import { sinchDialect } from './sinch-dialect.js';
import { twilioDialect } from './twilio-dialect.js';

export const SIMULATORS: Record<
  'plivo' | 'twilio' | 'sinch' | 'sinch-conversation' | 'infobip',
  StartSimulator
> = {
  plivo: simulatorOf(plivoDialect),
  twilio: simulatorOf(twilioDialect),
  sinch: simulatorOf(sinchDialect),
  'sinch-conversation': simulatorOf(sinchConversationDialect),
  infobip: simulatorOf(infobipDialect),
};
