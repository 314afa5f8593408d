import type { ProviderName } from './rig.js';

/** Where the contract lets providers differ. */
export interface Vendor {
  sender: string;
  /** The setting that holds the API's secret. */
  secretSetting: string;
  /** Where it tells the price. */
  price: 'receipt' | 'lookUp' | 'never';
  /** Whether it refuses a send to someone who opted out, or takes it and reports the failure. */
  optOut: 'refusal' | 'receipt';
  /** Whether a send whose answer was lost can be found by our id. */
  findsByOurId: boolean;
  /** Whether a receipt names a sender that we chose ourselves. */
  echoesSender: boolean;
  signsBody: boolean;
  signsUrl: boolean;
  checksSender: boolean;
  /** Receipts go to the webhook in the vendor's console, so they must hold our id. */
  noCallbackUrl?: true;
  noLookUps?: true;
  /** It sends no MMS, and an inbound one has a single file. */
  noMms?: true;
}

const VENDORS: Record<ProviderName, Vendor> = {
  plivo: {
    sender: '+12025550100',
    secretSetting: 'PLIVO_AUTH_TOKEN',
    price: 'receipt',
    optOut: 'receipt',
    findsByOurId: false,
    echoesSender: true,
    signsBody: true,
    signsUrl: true,
    checksSender: true,
  },
  twilio: {
    sender: '+13125550100',
    secretSetting: 'TWILIO_AUTH_TOKEN',
    price: 'lookUp',
    optOut: 'refusal',
    findsByOurId: false,
    echoesSender: true,
    signsBody: true,
    signsUrl: true,
    checksSender: true,
  },
  sinch: {
    sender: '+14155550100',
    secretSetting: 'SINCH_API_TOKEN',
    price: 'never',
    optOut: 'receipt',
    findsByOurId: true,
    echoesSender: false,
    signsBody: true,
    signsUrl: false,
    checksSender: false,
  },
  'sinch-conversation': {
    sender: '+14155550101',
    secretSetting: 'SINCH_KEY_SECRET',
    price: 'never',
    optOut: 'receipt',
    findsByOurId: false,
    echoesSender: false,
    signsBody: true,
    signsUrl: false,
    checksSender: false,
    noCallbackUrl: true,
    noLookUps: true,
    noMms: true,
  },
  infobip: {
    sender: '+16175550100',
    secretSetting: 'INFOBIP_API_KEY',
    price: 'receipt',
    optOut: 'receipt',
    findsByOurId: true,
    echoesSender: true,
    signsBody: false,
    signsUrl: false,
    checksSender: false,
  },
};

export const EACH_VENDOR = Object.entries(VENDORS) as [ProviderName, Vendor][];
