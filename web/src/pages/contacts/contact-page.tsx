import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { Link, useNavigate, useParams } from 'react-router';
import { api } from '../../api/client.js';
import { useFilters } from '../../lib/filters.js';
import { useLeave } from '../../lib/leave.js';
import { useCan, useSession } from '../../session/session.js';
import { Action } from '../../ui/action.js';
import { Button } from '../../ui/button.js';
import { Time } from '../../ui/controls.js';
import { DownloadLink } from '../../ui/download-link.js';
import { Card, Facts, Page } from '../../ui/page.js';
import { Empty, Loaded } from '../../ui/states.js';
import { AppLink } from '../apps/app.js';
import { useHistory } from '../consent/history.js';
import { PersonConsent } from '../consent/person-consent.js';
import { MessageTable } from '../messages/message-table.js';
import { ContactForm } from './contact-form.js';
import { contactPath, findContact, ListLink, type Contact } from './contact.js';

/** The page of any number. A number that is not a contact may still have threads, consent records and an opt-out. */
export function ContactPage(): ReactNode {
  const { phone = '' } = useParams();
  const own = useSession().appId ?? null;
  const [{ appId = own }] = useFilters('appId');
  const [editing, setEditing] = useState(false);
  const query = useQuery({ queryKey: ['contacts', phone, appId], queryFn: () => findContact(phone, appId) });
  const contact = query.data;
  const navigate = useNavigate();
  const close = (saved?: Contact): void => {
    setEditing(false);
    if (saved && saved.phone !== phone)
      void navigate(contactPath(saved.phone, saved.appId), { replace: true });
  };
  const history = useHistory(phone);
  const isAdmin = useCan('admin');
  const actions = (
    <>
      <Button icon="print" disabled={!history.data} onClick={() => print()}>
        Print the history
      </Button>
      {isAdmin && (
        <DownloadLink path={`/contacts/${encodeURIComponent(phone)}/export`}>Export their data</DownloadLink>
      )}
      <Button needs="send" disabled={contact === undefined} onClick={() => setEditing(true)}>
        {contact === null ? 'Add to contacts' : 'Edit'}
      </Button>
      <Removal phone={phone} contact={contact} />
    </>
  );
  return (
    <Page
      title={contact?.name ?? phone}
      badge={contact?.optedOut && <span className="badge neutral">Opted out</span>}
      back={{
        to: '/contacts',
        label: 'Contacts',
        others: { '/lists/:id': 'List', '/opt-outs': 'Opt-outs', '/audiences/:id': 'Audience' },
      }}
      actions={actions}
    >
      <div className="halves screen-only">
        <Card title="Details">
          <Loaded query={query}>
            {(loaded) =>
              loaded ? <Details contact={loaded} /> : <p className="muted">This number is no contact.</p>
            }
          </Loaded>
        </Card>
        <Card title="Threads">
          <Threads phone={phone} />
        </Card>
      </div>
      <PersonConsent phone={phone} listIds={contact?.listIds ?? []} />
      <div className="screen-only">
        <Card title="Messages" flush>
          <MessageTable filters={{ phone }} empty={<Empty icon="message" title="No messages yet" />} />
        </Card>
      </div>
      {editing && <ContactForm contact={contact ?? { phone, appId }} onClose={close} />}
    </Page>
  );
}

function Details({
  contact: { phone, appId, timeZone, listIds, attributes },
}: {
  contact: Contact;
}): ReactNode {
  const lists = listIds.map((id) => (
    <div key={id}>
      <ListLink id={id} />
    </div>
  ));
  return (
    <>
      <Facts
        facts={{
          Number: phone,
          App: appId && <AppLink id={appId} />,
          'Time zone': timeZone,
          Lists: lists.length > 0 ? lists : 'None',
        }}
      />
      <Facts
        facts={Object.fromEntries(
          Object.entries(attributes).map(([name, value]) => [
            name,
            <bdi key={name}>{String(value ?? '')}</bdi>,
          ]),
        )}
      />
    </>
  );
}

function Threads({ phone }: { phone: string }): ReactNode {
  const query = useQuery({
    queryKey: ['conversations', 'of', phone],
    queryFn: () => api.conversations.list({ contact: phone }),
  });
  return (
    <Loaded query={query}>
      {({ data }) =>
        data.length === 0 ? (
          <p className="muted">None yet.</p>
        ) : (
          data.map(({ id, number, lastMessageAt }) => (
            <div key={id} className="spread">
              <Link to={`/inbox/${id}`}>Thread via {number}</Link>
              <Time at={lastMessageAt} />
            </div>
          ))
        )
      }
    </Loaded>
  );
}

function Removal({ phone, contact }: { phone: string; contact: Contact | null | undefined }): ReactNode {
  const go = useLeave();
  const leave = (): Promise<void> => go('/contacts');
  const who = contact?.name ?? phone;
  return (
    <>
      {contact && (
        <Action
          needs="send"
          ask={{
            title: 'Remove this contact?',
            body: 'It leaves its lists, and gets none of the texts that wait in their campaigns. Its other messages stay, and those that are scheduled still go.',
            yes: 'Remove it',
            danger: true,
          }}
          run={() => api.contacts.remove(contact.phone, { appId: contact.appId ?? undefined }).then(leave)}
          id={`remove/${contact.id}`}
          done="Contact removed"
          failed={`${who} was not removed.`}
          changes={['contacts']}
        >
          Remove
        </Action>
      )}
      <Action
        needs="admin"
        ask={{
          title: `Erase everything about ${phone}?`,
          body: 'Their contact, texts, threads and consent records go, in every app, and waiting messages are canceled. An opt-out stays. This cannot be undone.',
          yes: 'Erase it all',
          danger: true,
        }}
        run={() => api.contacts.erase(phone).then(leave)}
        id={`erase/${phone}`}
        done="Erased"
        failed={`${who} was not erased.`}
        changes={['contacts', 'consents', 'messages', 'conversations']}
      >
        Erase
      </Action>
    </>
  );
}
