import { valueOf } from '../../errors/problem.js';
import { isBlank, variableKey } from '../../sms/template.js';
import { comparisonOf, type Comparison, type Verdict } from './comparisons.js';
import type { Condition, Scalar } from './condition.js';

export type Value = Scalar | null;
export type Outcome = Verdict | 'empty';

const MAX_CACHED_VALUES = 20_000;

/** A checked condition, ready to be held against many contacts. */
export class Rule {
  readonly key: string;
  /** Whether a contact without a value passes. */
  readonly passesEmpty: boolean;
  private readonly comparison: Comparison;
  private readonly outcomes = new Map<string, Outcome>();
  private hits = 0;

  constructor(
    readonly condition: Condition,
    now: Date,
  ) {
    this.key = variableKey(condition.attribute);
    this.passesEmpty = condition.empty ?? condition.orEmpty ?? condition.isNot !== undefined;
    this.comparison = valueOf('filter', comparisonOf(condition, now));
  }

  outcomeOf(value: Value): Outcome {
    if (value === null) return 'empty';
    if (typeof value !== 'string') return this.comparison.test(value);
    const text = this.comparison.shorten?.(value) ?? value;
    const isFull = this.outcomes.size === MAX_CACHED_VALUES;
    // Where values seldom repeat, looking one up costs more than it saves.
    if (isFull && this.hits < MAX_CACHED_VALUES / 4) return this.test(text);
    let outcome = this.outcomes.get(text);
    if (outcome === undefined) {
      outcome = this.test(text);
      if (!isFull) this.outcomes.set(text, outcome);
    } else this.hits++;
    return outcome;
  }

  private test(text: string): Outcome {
    return isBlank(text) ? 'empty' : this.comparison.test(text);
  }
}
