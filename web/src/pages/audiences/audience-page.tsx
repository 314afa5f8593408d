import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { useNavigate, useParams } from 'react-router';
import { api } from '../../api/client.js';
import { useLeave } from '../../lib/leave.js';
import { Action } from '../../ui/action.js';
import { Button } from '../../ui/button.js';
import { Card, Facts, Page } from '../../ui/page.js';
import { Loaded } from '../../ui/states.js';
import { ListLink } from '../contacts/contact.js';
import { AudienceBuilder } from './audience-builder.js';
import { inPlainWords, type Audience } from './conditions.js';
import { Matches } from './matches.js';

const BACK = { to: '/audiences', label: 'Audiences' };

export function NewAudiencePage(): ReactNode {
  const navigate = useNavigate();
  const close = (saved?: Audience): void =>
    void navigate(saved ? `/audiences/${saved.id}` : '/audiences', { replace: true });
  return (
    <Page title="New audience" back={BACK}>
      <AudienceBuilder onClose={close} />
    </Page>
  );
}

export function AudiencePage(): ReactNode {
  const { id = '' } = useParams();
  const [editing, setEditing] = useState(false);
  const query = useQuery({ queryKey: ['audiences', id], queryFn: () => api.audiences.retrieve(id) });
  const audience = query.data;
  return (
    <Page
      title={audience?.name ?? 'Audience'}
      description="Its people are worked out anew for each campaign and each run of a schedule."
      back={BACK}
      // Not while editing, when a campaign would go to other people than the page shows.
      actions={audience && !editing && <Actions audience={audience} onEdit={() => setEditing(true)} />}
    >
      <Loaded query={query}>
        {(loaded) =>
          editing ? (
            <AudienceBuilder audience={loaded} onClose={() => setEditing(false)} />
          ) : (
            <Details audience={loaded} />
          )
        }
      </Loaded>
    </Page>
  );
}

function Details({ audience: { listId, appId, filter } }: { audience: Audience }): ReactNode {
  const conditions = filter.map((condition, index) => (
    <p key={index} className="verbatim">
      <bdi>{inPlainWords(condition)}</bdi>
    </p>
  ));
  return (
    <>
      <Card>
        <Facts
          facts={{
            Among: listId ? <ListLink id={listId} /> : 'All contacts',
            Conditions: conditions.length > 0 ? conditions : 'None',
          }}
        />
      </Card>
      <Matches listId={listId ?? undefined} appId={appId} filter={filter} />
    </>
  );
}

function Actions({ audience: { id, name }, onEdit }: { audience: Audience; onEdit: () => void }): ReactNode {
  const [navigate, leave] = [useNavigate(), useLeave()];
  return (
    <>
      <Button needs="send" onClick={onEdit}>
        Edit
      </Button>
      <Action
        needs="send"
        ask={{
          title: 'Delete this audience?',
          body: 'Its contacts stay, and campaigns that were already made of it go on.',
          yes: 'Delete it',
          danger: true,
        }}
        id={`delete/${id}`}
        run={() => api.audiences.del(id).then(() => leave('/audiences'))}
        done="Audience deleted"
        failed={`“${name}” was not deleted.`}
        changes={[]}
      >
        Delete
      </Action>
      <Button
        look="primary"
        needs="send"
        icon="campaign"
        onClick={() => void navigate(`/campaigns/new?audienceId=${id}`)}
      >
        Text this audience
      </Button>
    </>
  );
}
