import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { Checkbox, type Binding } from '../../ui/fields.js';
import { splitAtLinks } from '../../ui/message-links.js';

/** A link, or a variable that is likely to hold one. */
const LINK = /https?:\/\/\S|\{\{[^}]*(?:url|link)[^}]*\}\}/i;
const ANY_LINK = 'https://example.com/offer';

/**
 * Turns a text into the one that would leave. Every short link is equally long, so the server is asked for just one, and
 * the count keeps up with the typing.
 */
export function useFinalText(shortenLinks: boolean): (text: string) => string {
  const { data } = useQuery({
    queryKey: ['session', 'short link'],
    queryFn: () => api.messages.preview({ text: ANY_LINK, shortenLinks: true }),
    enabled: shortenLinks,
    staleTime: 'static',
    refetchInterval: false,
  });
  const short = shortenLinks && data?.text;
  if (!short) return (text) => text;
  const base = short.replace(/\w+$/, '');
  return (text) =>
    splitAtLinks(text)
      .map((part) => (part.isLink && !part.text.startsWith(base) ? short : part.text))
      .join('');
}

type ShortenFieldProps = Pick<Binding<boolean>, 'value' | 'onChange'> & { text: string; brief?: boolean };

/** Shown once the text has a link, and for as long as it is ticked. */
export function ShortenField({ text, brief, ...field }: ShortenFieldProps): ReactNode {
  if (!field.value && !LINK.test(text)) return null;
  const hint = brief ? undefined : 'Each recipient gets a short link of their own.';
  return <Checkbox label="Shorten links and count clicks" hint={hint} {...field} />;
}
