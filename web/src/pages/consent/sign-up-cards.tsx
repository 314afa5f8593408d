import { useState, type ReactNode } from 'react';
import { api } from '../../api/client.js';
import { Action } from '../../ui/action.js';
import { Tags } from '../../ui/badge.js';
import { Button } from '../../ui/button.js';
import { Secret } from '../../ui/controls.js';
import { Icon } from '../../ui/icon.js';
import { Bubble, SegmentCount } from '../../ui/message-text.js';
import { Card, Facts } from '../../ui/page.js';
import type { List } from '../contacts/contact.js';
import { SignUpForm } from './sign-up-form.js';

export function SignUpCards({ list }: { list: List }): ReactNode {
  return (
    <div className="columns">
      <SignUp list={list} />
      <div className="stack">
        {list.signUp && <PublicForm url={list.signUpUrl} />}
        <Requirement list={list} />
      </div>
    </div>
  );
}

function SignUp({ list }: { list: List }): ReactNode {
  const [editing, setEditing] = useState(false);
  const { id, name, signUp } = list;
  const aside = (
    <div className="row">
      {signUp && (
        <Action
          small
          needs="send"
          id={`end-sign-up/${id}`}
          ask={{
            title: 'Turn sign-up off?',
            body: 'Its keywords and its form stop working, and its texts are not kept. The list’s contacts and consent records stay.',
            yes: 'Turn it off',
            danger: true,
          }}
          run={() => api.lists.update(id, { signUp: null })}
          done="Sign-up is off"
          failed={`Sign-up to “${name}” was not turned off.`}
          changes={['contacts']}
        >
          Turn off
        </Action>
      )}
      <Button small needs="send" onClick={() => setEditing(true)}>
        {signUp ? 'Edit' : 'Set up sign-up'}
      </Button>
    </div>
  );
  return (
    <>
      <Card title="Sign-up" aside={aside}>
        {signUp ? (
          <>
            <Facts
              facts={{
                Keywords: signUp.keywords.length > 0 ? <Tags names={signUp.keywords} /> : 'None',
                Sender: signUp.sender ?? 'Any of your numbers',
              }}
            />
            <Bubble mine text={signUp.prompt} note={<SegmentCount text={signUp.prompt} />} />
            <Bubble text="YES" />
            <Bubble mine text={signUp.welcome} note={<SegmentCount text={signUp.welcome} />} />
          </>
        ) : (
          <p className="muted">
            Sign-up is off. With it, people join this list by texting a keyword or on a form. They confirm by
            replying YES, and each step goes on record.
          </p>
        )}
      </Card>
      {editing && <SignUpForm list={list} onClose={() => setEditing(false)} />}
    </>
  );
}

function PublicForm({ url }: { url: List['signUpUrl'] }): ReactNode {
  const open = url && (
    <a className="button small" href={url} target="_blank" rel="noreferrer">
      <Icon name="link" />
      Open the form
    </a>
  );
  return (
    <Card title="Public form" aside={open}>
      {url ? (
        <Secret label="Link to the form" value={url} />
      ) : (
        <p className="muted">The form is off. Edit the sign-up to turn it on.</p>
      )}
    </Card>
  );
}

const LEFT_OUT =
  'Campaigns and schedules to this list leave out everyone whose consent to it is not on record: people who were added or imported without it, who have not confirmed, or who withdrew.';

function Requirement({ list: { id, name, requireConsent } }: { list: List }): ReactNode {
  const ask = requireConsent
    ? {
        title: 'Stop requiring consent?',
        body: 'Everyone in the list is then texted unless they have opted out or withdrawn, whether or not their consent is on record.',
        yes: 'Stop requiring it',
        danger: true,
      }
    : {
        title: 'Require consent?',
        body: `${LEFT_OUT} This also holds for texts that are already waiting.`,
        yes: 'Require it',
      };
  const change = (
    <Action
      small
      needs="send"
      id={`require-consent/${id}`}
      ask={ask}
      run={() => api.lists.update(id, { requireConsent: !requireConsent })}
      done={requireConsent ? 'Consent is no longer required' : 'Consent is now required'}
      failed={`“${name}” was not changed.`}
      changes={['contacts']}
    >
      {requireConsent ? 'Stop requiring consent' : 'Require consent'}
    </Action>
  );
  return (
    <Card title="Who is texted" aside={change}>
      {requireConsent ? (
        <p>
          <strong>Only people who have consented.</strong> {LEFT_OUT} This is checked as each text leaves, and
          a dry run counts them.
        </p>
      ) : (
        <p>
          <strong>Everyone in the list who has not opted out or withdrawn</strong>, whether or not their
          consent is on record.
        </p>
      )}
    </Card>
  );
}
