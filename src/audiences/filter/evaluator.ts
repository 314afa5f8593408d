import type { ContactData } from '../../contacts/contacts.sql.js';
import { variableKey } from '../../sms/template.js';
import { DOUBTS, type Doubt } from './comparisons.js';
import type { Condition } from './condition.js';
import { Rule, type Outcome, type Value } from './rule.js';

/** A contact is `unreadable` only if no condition rules it out. */
export type Standing = 'in' | 'out' | 'unreadable';

export interface Unreadable {
  attribute: string;
  value: string;
  /** Reads after the attribute's name. */
  reason: string;
}

export function isDoubt(outcome: Outcome): outcome is Doubt {
  return typeof outcome === 'string' && outcome !== 'empty';
}

/** The one judge of who is in an audience. Counts and campaigns both ask it, so they cannot disagree. */
export class Evaluator {
  readonly rules: Rule[];

  constructor(filter: Condition[], now = new Date()) {
    this.rules = filter.map((condition) => new Rule(condition, now));
  }

  /** Takes an outcome for each rule. The rules on the attribute `exceptKey` are left out. */
  standingOf(outcomes: Outcome[], exceptKey?: string): Standing {
    let standing: Standing = 'in';
    for (let index = 0; index < outcomes.length; index++) {
      const outcome = outcomes[index];
      const rule = this.rules[index];
      if (outcome === true || rule?.key === exceptKey) continue;
      if (outcome === false) return 'out';
      if (outcome !== 'empty') standing = 'unreadable';
      else if (!rule?.passesEmpty) return 'out';
    }
    return standing;
  }

  /** Whether the contact is in, or else the first value that leaves this open. */
  judge({ attributes, phone, name, timeZone }: ContactData): boolean | Unreadable {
    if (this.rules.length === 0) return true;
    const named = Object.entries({ ...attributes, phone, name, timeZone });
    const values = new Map<string, Value>(named.map(([each, value]) => [variableKey(each), value]));
    const outcomes = this.rules.map((rule) => rule.outcomeOf(values.get(rule.key) ?? null));
    const doubt = outcomes.find(isDoubt);
    const rule = doubt && this.rules[outcomes.indexOf(doubt)];
    const standing = this.standingOf(outcomes);
    if (standing === 'out' || !rule) return standing === 'in';
    return {
      attribute: rule.condition.attribute,
      value: String(values.get(rule.key)),
      reason: DOUBTS[doubt],
    };
  }
}
