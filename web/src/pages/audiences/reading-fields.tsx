import type { ReactNode } from 'react';
import { SelectField } from '../../ui/fields.js';
import { COMPARISONS, DATE_ORDERS, type Row } from './conditions.js';

/** How a condition treats values that are missing or have two readings. */
export function ReadingFields({ row, onChange }: { row: Row; onChange: (row: Row) => void }): ReactNode {
  const { comparison, value, orEmpty, dateOrder, decimalMark } = row;
  const kind = COMPARISONS[comparison];
  if (kind === 'none') return null;
  // "Is" also compares dates and numbers as such, when its value is written as one.
  const isOfDates = kind === 'date' || kind === 'age' || /^\d{4}-\d\d-\d\d/.test(value);
  const isOfNumbers = kind === 'number' || /^(\d{4,}|\d+\.\d{3})$/.test(value);
  const isInByDefault = comparison === 'is not' || comparison === 'is none of';
  return (
    <>
      <SelectField
        label="Contacts without a value"
        name="orEmpty"
        value={(orEmpty ?? isInByDefault) ? 'in' : 'out'}
        onChange={(choice) => onChange({ ...row, orEmpty: choice === 'in' })}
      >
        <option value="out">Leave them out</option>
        <option value="in">Include them</option>
      </SelectField>
      {(isOfDates || dateOrder) && (
        <SelectField
          label="Order of their dates"
          name="dateOrder"
          value={dateOrder ?? ''}
          onChange={(order) => onChange({ ...row, dateOrder: (order || undefined) as Row['dateOrder'] })}
        >
          <option value="">Do not guess</option>
          {Object.entries(DATE_ORDERS).map(([order, words]) => (
            <option key={order} value={order}>
              {words}
            </option>
          ))}
        </SelectField>
      )}
      {(isOfNumbers || decimalMark) && (
        <SelectField
          label="Their decimal mark"
          name="decimalMark"
          value={decimalMark ?? ''}
          onChange={(mark) => onChange({ ...row, decimalMark: (mark || undefined) as Row['decimalMark'] })}
        >
          <option value="">Do not guess</option>
          <option value=".">A point, as in 1,234.50</option>
          <option value=",">A comma, as in 1.234,50</option>
        </SelectField>
      )}
    </>
  );
}
