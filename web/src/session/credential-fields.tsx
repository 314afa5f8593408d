import type { ComponentProps, ReactNode } from 'react';
import { TextField, type Binding } from '../ui/fields.js';

type Props = Binding<string> & Partial<ComponentProps<typeof TextField>>;

export function PasswordField(props: Props): ReactNode {
  return <TextField label="Password" type="password" autoComplete="current-password" required {...props} />;
}

export function NewPasswordField(props: Props): ReactNode {
  return (
    <PasswordField
      label="New password"
      autoComplete="new-password"
      hint="At least 8 characters, and no common one. A few unrelated words work well."
      {...props}
    />
  );
}

export function CodeField(props: Props): ReactNode {
  return (
    <TextField
      label="Code"
      autoComplete="one-time-code"
      autoCapitalize="off"
      spellCheck={false}
      hint="From your authenticator app. A recovery code works too."
      required
      {...props}
    />
  );
}
