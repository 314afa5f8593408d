import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api/client.js';
import { explain } from '../api/wording.js';
import { Button } from '../ui/button.js';
import { TextField } from '../ui/fields.js';
import { useForm } from '../ui/form.js';
import { Notice, Skeleton } from '../ui/states.js';
import { NewPasswordField } from './credential-fields.js';
import { Gate } from './gate.js';
import { signInWithPassword } from './open-session.js';
import type { Operator } from './session.js';

interface InvitationProps {
  token: string;
  onDone: () => void;
}

export function Invitation({ token, onDone }: InvitationProps): ReactNode {
  const { data: invited, error } = useQuery({
    queryKey: ['invitation'],
    queryFn: () => api.operators.retrieveInvitation({ token }),
    staleTime: Infinity,
    refetchInterval: false,
  });
  return (
    <Gate title="Choose a password" lead={invited && `For ${invited.name}, with the role “${invited.role}”.`}>
      {invited ? (
        <PasswordChoice invited={invited} token={token} onDone={onDone} />
      ) : error ? (
        <>
          <Notice tone="bad">{explain(error)}</Notice>
          <Button onClick={onDone}>Go to sign in</Button>
        </>
      ) : (
        <Skeleton />
      )}
    </Gate>
  );
}

function PasswordChoice({
  invited: { email },
  token,
  onDone,
}: InvitationProps & { invited: Operator }): ReactNode {
  const form = useForm({
    initial: { email, password: '', repeated: '' },
    submit: async ({ password, repeated }) => {
      if (password !== repeated) throw new Error('The two passwords differ.');
      await api.operators.accept({ token, password });
      // The link is used up, so if this fails, the way on is the sign-in page.
      await signInWithPassword({ email, password }).finally(onDone);
    },
  });
  return (
    <form onSubmit={form.onSubmit}>
      <TextField label="E-mail" autoComplete="username" readOnly {...form.bind('email')} />
      <NewPasswordField autoFocus {...form.bind('password')} />
      <NewPasswordField label="Repeat it" hint={undefined} {...form.bind('repeated')} />
      {form.error && <Notice tone="bad">{form.error}</Notice>}
      <Button type="submit" look="primary" busy={form.busy}>
        Save and sign in
      </Button>
    </form>
  );
}
