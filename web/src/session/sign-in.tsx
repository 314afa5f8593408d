import { useState, type ReactNode } from 'react';
import { TextgateError } from '../api/client.js';
import { useStored } from '../lib/stored.js';
import { Button } from '../ui/button.js';
import { TextField } from '../ui/fields.js';
import { useForm } from '../ui/form.js';
import { Notice } from '../ui/states.js';
import { CodeField, PasswordField } from './credential-fields.js';
import { Gate } from './gate.js';
import { signInWithKey, signInWithPassword } from './open-session.js';

export function SignIn({ reason }: { reason: ReactNode }): ReactNode {
  const [tried, setTried] = useState(false);
  const [way, setWay] = useStored('sign-in', 'password');
  const withKey = way === 'key';
  const onTry = (): void => setTried(true);
  const footer = withKey ? (
    <>
      No key at hand? Run <code>textgate keys create</code> on the server.
    </>
  ) : (
    <>
      New here, or locked out? Ask an admin for a link. On the server, <code>textgate operators</code> makes
      one.
    </>
  );
  return (
    <Gate title="Sign in" footer={footer}>
      {reason && !tried && <Notice tone="warn">{reason}</Notice>}
      {withKey ? <KeyForm onTry={onTry} /> : <PasswordForm onTry={onTry} />}
      <Button look="quiet" onClick={() => setWay(withKey ? 'password' : 'key')}>
        {withKey ? 'Use a password instead' : 'Use an API key instead'}
      </Button>
    </Gate>
  );
}

function PasswordForm({ onTry }: { onTry: () => void }): ReactNode {
  const [needsCode, setNeedsCode] = useState(false);
  const form = useForm({
    initial: { email: '', password: '', totp: '' },
    submit: async ({ email, password, totp }) => {
      onTry();
      try {
        await signInWithPassword({ email, password, totp: totp || undefined });
      } catch (error) {
        if (!(error instanceof TextgateError) || error.code !== 'totp_required') throw error;
        setNeedsCode(true);
      }
    },
  });
  return (
    <form onSubmit={form.onSubmit}>
      <TextField
        label="E-mail"
        inputMode="email"
        autoComplete="username"
        required
        autoFocus
        {...form.bind('email')}
      />
      <PasswordField {...form.bind('password')} />
      {needsCode && <CodeField autoFocus {...form.bind('totp')} />}
      {form.error && <Notice tone="bad">{form.error}</Notice>}
      <Button type="submit" look="primary" busy={form.busy}>
        Sign in
      </Button>
    </form>
  );
}

function KeyForm({ onTry }: { onTry: () => void }): ReactNode {
  const form = useForm({
    initial: { key: '' },
    submit: ({ key }) => {
      onTry();
      return signInWithKey(key.trim());
    },
  });
  return (
    <form onSubmit={form.onSubmit}>
      <PasswordField
        label="API key"
        placeholder="tg_…"
        hint="You can do here what the key allows."
        autoFocus
        {...form.bind('key')}
      />
      {form.error && <Notice tone="bad">{form.error}</Notice>}
      <Button type="submit" look="primary" busy={form.busy}>
        Sign in
      </Button>
    </form>
  );
}
