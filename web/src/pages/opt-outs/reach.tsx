import type { ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { Action } from '../../ui/action.js';
import { AppLink } from '../apps/app.js';

export type OptOut = Schemas['OptOutDto'];
export type Scope = NonNullable<OptOut['scopes']>[number];

export const OPT_OUT_SOURCES: Record<OptOut['source'], string> = {
  keyword: 'Texted a keyword',
  provider: 'Reported by the provider',
  api: 'By hand or through the API',
  import: 'Imported from a file',
};

/** What an opt-out blocks. */
export function Reach({ scopes }: Pick<OptOut, 'scopes'>): ReactNode {
  if (!scopes) return 'Everything';
  return scopes.map(({ reaches, number, appId }, index) => (
    <p key={index}>
      {reaches === 'marketing' ? 'All marketing' : <>All texts of {ownerOf(number, appId)}</>}
      {number && `, and any text from ${number}`}
    </p>
  ));
}

/** An app is told neither the number nor the app of another app's scope. */
function ownerOf(number: Scope['number'], appId: Scope['appId']): ReactNode {
  if (appId) return <AppLink id={appId} />;
  return number ? 'the installation itself' : 'another app';
}

/** Shown only for an opt-out that is narrowed. */
export function Widen({ optOut: { phone, scopes } }: { optOut: OptOut }): ReactNode {
  if (!scopes) return null;
  return (
    <Action
      small
      needs="send"
      id={`widen/${phone}`}
      ask={{
        title: `Block every text to ${phone}?`,
        body: 'No app and no sender can then text them, reminders included. It cannot be narrowed again.',
        yes: 'Block everything',
        danger: true,
      }}
      run={() => api.optOuts.create({ phone })}
      done={`${phone} has opted out of everything`}
      failed={`The opt-out of ${phone} was not widened.`}
      changes={['opt-outs', 'consents', 'contacts']}
    >
      Block everything
    </Action>
  );
}
