import { counted, type Warning } from '../../spreadsheets/warning.js';
import { quoteNames } from '../../spreadsheets/columns.js';
import { DOUBTS, type Doubt } from '../filter/comparisons.js';
import { isDoubt, type Evaluator, type Standing } from '../filter/evaluator.js';
import type { Outcome, Rule } from '../filter/rule.js';
import type { AttributeNames } from './attribute-names.js';
import type { Page } from './contact-scan.js';
import { isOwnColumn } from './scan.sql.js';

interface Findings {
  rule: Rule;
  /** Contacts that the other rules let in, and that have no value for this one. */
  empty: number;
  doubts: Map<Doubt, number>;
}

/** Judges the pages of a scan, and counts what the sender should know. Its warnings quote no contact's value. */
export class Tally {
  readonly counts: Record<Standing, number> = { in: 0, out: 0, unreadable: 0 };
  private readonly findings: Findings[];

  constructor(private readonly evaluator: Evaluator) {
    this.findings = evaluator.rules.map((rule) => ({ rule, empty: 0, doubts: new Map() }));
  }

  get total(): number {
    return this.counts.in + this.counts.out + this.counts.unreadable;
  }

  /** Returns the standing of each contact. */
  add({ size, values }: Page): Standing[] {
    const { evaluator, counts } = this;
    const columns = evaluator.rules.map((rule) => ({ rule, cells: values.get(rule.key) ?? [] }));
    const outcomes: Outcome[] = [];
    return new Array<Standing>(size).fill('out').map((_out, row) => {
      let [index, isPlain] = [0, true];
      for (const { rule, cells } of columns) {
        const outcome = rule.outcomeOf(cells[row] ?? null);
        // Nothing that the other rules find can matter now.
        if (outcome === false) {
          counts.out++;
          return 'out';
        }
        outcomes[index++] = outcome;
        isPlain &&= outcome === true;
      }
      const standing = evaluator.standingOf(outcomes);
      counts[standing]++;
      if (!isPlain) this.note(outcomes, standing);
      return standing;
    });
  }

  warnings(names: AttributeNames): Warning[] {
    const warnings = this.findings.flatMap(({ rule, empty, doubts }): Warning[] => {
      const name = quoteNames([rule.condition.attribute]);
      if (this.total > 0 && !isOwnColumn(rule.key) && names.spellingsOf(rule.key).length === 0)
        return [unknownAttribute(name, names.list(), this.total)];
      const unreadable = [...doubts].map(([doubt, count]) => ({
        code: 'unreadable_values',
        message: `${counted(count, 'contact is', 'contacts are')} not texted, because ${name} ${DOUBTS[doubt]}.`,
        count,
      }));
      return [...unreadable, ...emptyValues(rule, name, empty)];
    });
    // Two conditions on one attribute, as for a range, would say the same thing twice.
    return [...new Map(warnings.map((warning) => [warning.message, warning])).values()];
  }

  private note(outcomes: Outcome[], standing: Standing): void {
    for (const [index, findings] of this.findings.entries()) {
      const outcome = outcomes[index] ?? true;
      if (outcome === 'empty') {
        if (this.evaluator.standingOf(outcomes, findings.rule.key) === 'in') findings.empty++;
      } else if (standing === 'unreadable' && isDoubt(outcome))
        findings.doubts.set(outcome, (findings.doubts.get(outcome) ?? 0) + 1);
    }
  }
}

function unknownAttribute(name: string, known: string[], count: number): Warning {
  const theirs = known.length > 0 ? `They have ${quoteNames(known)}.` : 'They have no attributes.';
  const message = `The filter uses ${name}, which none of these contacts has. ${theirs}`;
  return { code: 'unknown_attribute', message, count };
}

/** Nobody expects an empty value to be or to contain something, and `orEmpty` shows that the sender has thought of it. */
function emptyValues({ condition, passesEmpty }: Rule, name: string, count: number): Warning[] {
  const { is, contains, empty, orEmpty } = condition;
  if (count === 0 || (is ?? contains ?? empty ?? orEmpty) !== undefined) return [];
  const fate = passesEmpty ? 'included' : 'left out';
  const advice = passesEmpty ? 'false to leave such contacts out' : 'true to include such contacts';
  const message = `${counted(count, 'contact is', 'contacts are')} ${fate} for having no value for ${name}. Set the condition's orEmpty to ${advice}.`;
  return [{ code: 'empty_values', message, count }];
}
