import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { count, countryName, percent } from '../../lib/format.js';
import { Card } from '../../ui/page.js';
import { Table, type Column } from '../../ui/table.js';

const COLUMNS: Column<Schemas['CountryCodesDto']>[] = [
  { title: 'Country', kind: 'wide', cell: ({ country }) => (country ? countryName(country) : 'No country') },
  { title: 'Sent', kind: 'labelled', cell: ({ sent }) => count(sent) },
  {
    title: 'Entered',
    kind: 'labelled',
    cell: ({ sent, entered }) => percent(sent > 0 ? entered / sent : null),
  },
  { title: 'Failed or expired', kind: 'labelled', cell: ({ lost }) => count(lost) },
  { title: 'Refused', kind: 'labelled', cell: ({ refused }) => count(refused) },
  { title: 'Lost', kind: 'labelled', cell: ({ lost, refused }) => count(lost + refused) },
];

export function CodesByCountry(): ReactNode {
  const { data } = useQuery({
    queryKey: ['codes', 'countries'],
    queryFn: () => api.verifications.byCountry(),
  });
  if (!data?.data.length) return null;
  const hint = <span className="hint">Last 7 days. A low share means poor delivery, or pumping</span>;
  return (
    <Card title="Entered, by country" aside={hint} flush>
      <Table
        label="Entered, by country"
        columns={COLUMNS}
        rows={data.data}
        keyOf={({ country }) => country ?? ''}
      />
    </Card>
  );
}
