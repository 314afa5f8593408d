import type { ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { refresh } from '../../api/queries.js';
import { humanize } from '../../lib/format.js';
import type { Operator, Role } from '../../session/session.js';
import { SelectField, TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';

export const ROLES: Record<Role, string> = {
  viewer: 'Reads everything but the administration, and changes nothing.',
  agent: 'Reads, and answers threads in the inbox.',
  sender: 'Also sends messages and campaigns, and keeps contacts and templates.',
  admin: 'Everything, including staff, keys, limits and opting people back in.',
};

interface OperatorFormProps {
  /** Undefined invites someone. */
  operator: Operator | undefined;
  onInvited: (invited: Schemas['InvitedOperatorDto']) => void;
  onClose: () => void;
}

export function OperatorForm({ operator, onInvited, onClose }: OperatorFormProps): ReactNode {
  const form = useForm<Record<'name' | 'email' | 'role', string>>({
    initial: { name: operator?.name ?? '', email: operator?.email ?? '', role: operator?.role ?? 'agent' },
    submit: async (values) => {
      const body = { ...values, role: values.role as Role };
      if (operator) await api.operators.update(operator.id, body);
      else onInvited(await api.operators.invite(body));
      onClose();
      await refresh('session');
      await refresh('operators');
    },
  });
  return (
    <FormDialog
      title={operator ? `Edit ${operator.name}` : 'Invite someone'}
      form={form}
      submitLabel={operator ? 'Save' : 'Make the link'}
      onClose={onClose}
    >
      <TextField
        label="Name"
        hint="Shown on their replies and in the audit trail."
        required
        {...form.bind('name')}
      />
      <TextField
        label="E-mail"
        inputMode="email"
        hint="They sign in with it."
        required
        {...form.bind('email')}
      />
      <SelectField label="Role" hint={ROLES[form.values.role as Role]} {...form.bind('role')}>
        {Object.keys(ROLES).map((role) => (
          <option key={role} value={role}>
            {humanize(role)}
          </option>
        ))}
      </SelectField>
    </FormDialog>
  );
}
