import { useState, type ReactNode } from 'react';
import { encode } from 'uqr';
import { api, type Schemas } from '../api/client.js';
import { refresh } from '../api/queries.js';
import { Action } from '../ui/action.js';
import { Button } from '../ui/button.js';
import { Secret } from '../ui/controls.js';
import { useForm } from '../ui/form.js';
import { Notice } from '../ui/states.js';
import { CodeField, PasswordField } from './credential-fields.js';
import { Gate } from './gate.js';
import { signOut } from './open-session.js';

/** The password, the QR code, then the recovery codes. */
export function AuthenticatorSetup({ onDone }: { onDone: () => void }): ReactNode {
  const [setup, setSetup] = useState<Schemas['TotpSetupDto']>();
  const [codes, setCodes] = useState<string[]>();
  const form = useForm({
    initial: { password: '', totp: '' },
    submit: async ({ password, totp }) => {
      if (!setup) return setSetup(await api.profile.beginTotp({ password }));
      setCodes((await api.profile.confirmTotp({ totp })).recoveryCodes);
      void refresh('session');
    },
  });
  if (codes) return <RecoveryCodes codes={codes} onDone={onDone} />;
  return (
    <form className="stack" onSubmit={form.onSubmit}>
      {setup ? (
        <>
          <p>Scan this with an authenticator app, or type the key into it.</p>
          <QrCode text={setup.uri} />
          <Secret label="Key for the app" value={setup.secret} />
          <CodeField
            hint="The six digits that the app shows."
            inputMode="numeric"
            autoFocus
            {...form.bind('totp')}
          />
        </>
      ) : (
        <PasswordField hint="To be sure that it is you." autoFocus {...form.bind('password')} />
      )}
      {form.error && <Notice tone="bad">{form.error}</Notice>}
      <Button type="submit" look="primary" busy={form.busy}>
        {setup ? 'Turn it on' : 'Continue'}
      </Button>
    </form>
  );
}

export function RequiredSetup({ onDone }: { onDone: () => void }): ReactNode {
  const way = (
    <Action id="sign-out" look="quiet" changes={[]} run={signOut}>
      Sign out
    </Action>
  );
  return (
    <Gate
      title="Set up an authenticator app"
      lead="Signing in here takes a code from your phone too."
      footer={way}
    >
      <AuthenticatorSetup onDone={onDone} />
    </Gate>
  );
}

export function RecoveryCodes({ codes, onDone }: { codes: string[]; onDone: () => void }): ReactNode {
  return (
    <div className="stack recovery-codes">
      <p>If you lose your phone, each of these recovery codes signs you in once, with your password.</p>
      <Secret label="Recovery codes" value={codes.join('\n')} />
      <Notice tone="warn">Keep them somewhere safe. They are shown only this once.</Notice>
      <Button look="primary" onClick={onDone}>
        I have saved them
      </Button>
    </div>
  );
}

/** Dark on light in either theme, as scanners expect. */
function QrCode({ text }: { text: string }): ReactNode {
  const { data, size } = encode(text, { border: 4, ecc: 'M' });
  const path = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : ''))).join('');
  return (
    <svg
      className="qr-code"
      viewBox={`0 0 ${size} ${size}`}
      role="img"
      aria-label="QR code"
      shapeRendering="crispEdges"
    >
      <rect width={size} height={size} fill="#fff" />
      <path d={path} fill="#000" />
    </svg>
  );
}
