import { useId, type ReactNode } from 'react';
import { Button, isSecondClick } from '../../ui/button.js';
import { Options, SelectField, TextArea, TextField, type Binding } from '../../ui/fields.js';
import {
  BLANK_ROW,
  COMPARISONS,
  UNITS,
  withComparison,
  type Comparison,
  type Row,
  type Unit,
} from './conditions.js';
import { ReadingFields } from './reading-fields.js';
import { aboutConditions } from './wording.js';

const MAX_CONDITIONS = 20;

interface ConditionsProps extends Binding<Row[]> {
  /** The attributes to suggest, each with some of its values. */
  suggestions: Map<string, string[]>;
}

export function ConditionFields({
  name,
  value: rows,
  onChange,
  error,
  suggestions,
}: ConditionsProps): ReactNode {
  const namesId = useId();
  return (
    <fieldset className="field conditions" name={name}>
      <legend>Conditions</legend>
      <p className="hint">
        {rows.length > 0 ? 'A contact must meet all of them.' : 'With none, every contact is in.'}
      </p>
      {rows.map((row, index) => (
        <div key={index} className="condition" role="group" aria-label={`Condition ${index + 1}`}>
          <div className="condition-fields">
            <RowFields
              row={row}
              namesId={namesId}
              examples={suggestions.get(row.attribute) ?? []}
              onChange={(next) => onChange(rows.with(index, next))}
            />
          </div>
          <Button
            small
            look="quiet"
            icon="close"
            aria-label={`Remove condition ${index + 1}`}
            onClick={(event) => isSecondClick(event) || onChange(rows.toSpliced(index, 1))}
          />
        </div>
      ))}
      <datalist id={namesId}>
        <Options names={[...suggestions.keys()]} />
      </datalist>
      {error && (
        <p className="field-error" role="alert">
          {aboutConditions(error)}
        </p>
      )}
      <div>
        <Button
          small
          icon="plus"
          disabled={rows.length >= MAX_CONDITIONS}
          onClick={() => onChange([...rows, BLANK_ROW])}
        >
          Add a condition
        </Button>
      </div>
    </fieldset>
  );
}

interface RowProps {
  row: Row;
  namesId: string;
  examples: string[];
  onChange: (row: Row) => void;
}

function RowFields({ row, namesId, examples, onChange }: RowProps): ReactNode {
  const examplesId = useId();
  const kind = COMPARISONS[row.comparison];
  // The API takes forms that the browser's own control would show as empty, such as a date with a time.
  const typeFor = (type: string, form: RegExp): string => (form.test(row.value) ? type : 'text');
  const value = {
    name: 'value',
    required: true,
    value: row.value,
    onChange: (next: string) => onChange({ ...row, value: next }),
  };
  return (
    <>
      <TextField
        label="Attribute"
        name="attribute"
        list={namesId}
        required
        value={row.attribute}
        onChange={(attribute) => onChange({ ...row, attribute })}
      />
      <SelectField
        label="Comparison"
        name="comparison"
        value={row.comparison}
        onChange={(comparison) => onChange(withComparison(row, comparison as Comparison))}
      >
        <Options names={Object.keys(COMPARISONS)} />
      </SelectField>
      {kind === 'text' && (
        <>
          <TextField label="Value" list={examplesId} {...value} />
          <datalist id={examplesId}>
            <Options names={examples} />
          </datalist>
        </>
      )}
      {kind === 'lines' && <TextArea label="Values" rows={3} hint="One on each line." {...value} />}
      {kind === 'number' && (
        <TextField
          label="Number"
          type={typeFor('number', /^-?\d*\.?\d*(e[-+]?\d+)?$/i)}
          step="any"
          {...value}
        />
      )}
      {kind === 'date' && (
        <TextField label="Date" type={typeFor('date', /^(\d{4}-\d\d-\d\d)?$/)} max="9999-12-31" {...value} />
      )}
      {kind === 'age' && !row.unit && <TextField label="Duration" {...value} />}
      {kind === 'age' && row.unit && (
        <div className="age">
          <TextField label="How many" type="number" min={1} {...value} />
          <SelectField
            label="Unit"
            name="unit"
            value={row.unit}
            onChange={(unit) => onChange({ ...row, unit: unit as Unit })}
          >
            <Options names={Object.keys(UNITS)} />
          </SelectField>
        </div>
      )}
      <ReadingFields row={row} onChange={onChange} />
    </>
  );
}
