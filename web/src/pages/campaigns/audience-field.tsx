import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas } from '../../api/client.js';
import { explain } from '../../api/wording.js';
import { plural } from '../../lib/format.js';
import { useCan } from '../../session/session.js';
import { SelectField, type Binding } from '../../ui/fields.js';

type Audience = Schemas['AudienceDto'];

/** Undefined until they have loaded. They come without their sizes. */
export function useAudiences(): Audience[] | undefined {
  return useQuery({
    queryKey: ['audiences', 'choices'],
    queryFn: () => api.audiences.list({ limit: 1000 }),
    enabled: useCan('read'),
  }).data?.data;
}

/** Counting reads every contact, so it is not repeated on a timer. */
function useCounted(id: string): UseQueryResult<Audience> {
  return useQuery({
    queryKey: ['audiences', 'counted', id],
    queryFn: () => api.audiences.retrieve(id),
    refetchInterval: false,
  });
}

/** The list whose contacts an audience draws on: undefined for all contacts, or '' if the audience is not known. */
export function useListOfAudience(id: string): string | undefined {
  const audience = useAudiences()?.find((each) => each.id === id);
  return audience ? (audience.listId ?? undefined) : '';
}

export function AudienceField(field: Binding<string>): ReactNode {
  const audiences = useAudiences();
  const chosen = audiences?.find(({ id }) => id === field.value);
  const hint = (
    <>
      {chosen && (
        <p>
          <AudienceSize id={chosen.id} />
        </p>
      )}
      <Link to="/audiences">Make or change audiences</Link>
    </>
  );
  return (
    <SelectField label="Audience" required hint={hint} {...field}>
      <option value="">
        {audiences?.length === 0 ? 'No audience has been saved yet' : 'Choose an audience'}
      </option>
      {/* Without an option, the browser would refuse the form as having no audience. */}
      {!audiences && field.value && <option value={field.value}>Loading…</option>}
      {audiences?.map(({ id, name }) => (
        <option key={id} value={id}>
          {name}
        </option>
      ))}
    </SelectField>
  );
}

export function AudienceSize({ id }: { id: string }): ReactNode {
  const { data, error } = useCounted(id);
  if (error) return explain(error);
  if (!data) return 'Counting…';
  const { size, unreadable } = data;
  return (
    <>
      It has {plural(size ?? 0, 'contact')} now.
      {Boolean(unreadable) && (
        <strong>
          {' '}
          {plural(unreadable ?? 0, 'more is', 'more are')} left out, for a value that cannot be read.
        </strong>
      )}
    </>
  );
}

export function AudienceLink({ id }: { id: string }): ReactNode {
  const audiences = useAudiences();
  if (!audiences) return '…';
  const audience = audiences.find((each) => each.id === id);
  if (!audience) return 'An audience that has been deleted';
  return (
    <Link to={`/audiences/${id}`}>
      <bdi>{audience.name}</bdi>
    </Link>
  );
}
