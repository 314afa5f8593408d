import { useQuery } from '@tanstack/react-query';
import { api } from '../../api/client.js';
import { plural } from '../../lib/format.js';
import type { Question } from '../../ui/feedback.js';
import type { Contact } from './contact.js';

const LIMIT = 100;

const digitsOf = (phone: string): string => phone.replace(/\D/g, '');

/** The question to ask before a contact's number is corrected, if anything is tied to the old one. */
export function useNumberQuestion(contact: Contact | undefined): (typed: string) => Question | undefined {
  const { data: waiting } = useQuery({
    queryKey: ['messages', 'waiting for', contact?.phone, contact?.appId],
    queryFn: async () => {
      const pages = await Promise.all(
        (['scheduled', 'queued'] as const).map((status) =>
          api.messages.list({ to: contact?.phone, status, limit: LIMIT }),
        ),
      );
      return pages
        .flatMap(({ data }) => data)
        .filter(({ appId, category }) => appId === contact?.appId && category !== 'otp').length;
    },
    enabled: contact !== undefined,
    gcTime: 0,
  });
  return (typed) => {
    if (!contact || digitsOf(typed) === digitsOf(contact.phone) || (waiting === 0 && !contact.optedOut))
      return undefined;
    const texts = waiting && waiting < LIMIT ? `The ${plural(waiting, 'text')}` : 'Any texts';
    return {
      title: 'Change the number?',
      yes: 'Change it',
      danger: true,
      body: (
        <>
          {waiting !== 0 && (
            <p>
              {texts} waiting for {contact.phone} will be canceled, and will not go to the new number. Send
              again what is still needed.
            </p>
          )}
          {contact.optedOut && (
            <p>
              {contact.phone} has opted out, and that stays with the old number. If this person asked for it,
              opt the new one out too.
            </p>
          )}
        </>
      ),
    };
  };
}
