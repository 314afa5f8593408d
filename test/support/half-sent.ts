// What the maker of the half-sent databases and their test must agree on.
import type { SimulatedMessage } from '../../src/providers/simulation/simulator.js';
import type { Simulator } from '../../src/providers/simulation/simulator-engine.js';
import { SIMULATORS } from './simulated.js';

export const HALF_SENT_FOLDER = 'test/fixtures/half-sent';

/** `plivo` and `twilio` are in the settings. `clinic` is added through the API, by the releases that can. */
export type Vendors = Record<'plivo' | 'twilio' | 'clinic', Simulator>;

/** A text, and how it must leave. */
export interface Expected {
  provider: keyof Vendors;
  from: string;
  to: string;
  text: string;
  mediaUrls: string[];
}

export interface Taken {
  id: string;
  provider: keyof Vendors;
  message: SimulatedMessage;
}

export interface HalfSent {
  campaign: string;
  inFlight: Taken;
  awaitingReceipts: Taken[];
  /** These must leave by themselves. */
  due: Expected[];
  paused: { id: string; rest: Expected[] };
  /** These are scheduled for a day that no test will see. */
  later: (Expected & { id: string })[];
  /** The status of each message that waited but must not leave, by its id. */
  withheld: Record<string, string>;
  /** From 0.2.0. */
  clinic?: { id: string; key: string; reminders: string };
  /** From 0.3.0. */
  link?: {
    id: string;
    parts: { id: string; to: string; text: string }[];
    halfText: { from: string; text: string };
  };
}

/** Their credentials are the same in every run, so they can sign receipts for the texts of an earlier one. */
export async function startVendors(serverUrl: () => string): Promise<Vendors> {
  const route = (url: string) => url.replace(/^https?:\/\/[^/]+/, serverUrl());
  return {
    plivo: await SIMULATORS.plivo({ secret: 'plivo', route }),
    twilio: await SIMULATORS.twilio({ secret: 'twilio', route }),
    clinic: await SIMULATORS.twilio({ secret: 'clinic', route }),
  };
}
