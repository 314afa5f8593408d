import type { ComponentProps, MouseEvent, ReactNode } from 'react';
import { useCan, useRefusal, type Ability } from '../session/session.js';
import { Icon, type IconName } from './icon.js';

interface ButtonProps extends ComponentProps<'button'> {
  look?: 'primary' | 'plain' | 'quiet' | 'danger';
  small?: boolean;
  icon?: IconName;
  busy?: boolean;
  /** Disables the button, and says why, for someone who may not use it. */
  needs?: Ability;
}

/** The second click of a double click may land on whatever the first one has moved under the pointer. */
export function isSecondClick({ detail }: MouseEvent): boolean {
  return detail > 1;
}

export function Button(props: ButtonProps): ReactNode {
  const { look = 'plain', small, icon, busy, needs, children, disabled, onClick, ...rest } = props;
  const [allowed, refusal] = [useCan(needs), useRefusal(needs)];
  return (
    <button
      type="button"
      className={`button ${look}${small ? ' small' : ''}${children ? '' : ' square'}`}
      disabled={disabled || !allowed}
      // Not disabled, which would drop the keyboard's focus.
      aria-busy={busy}
      onClick={busy ? (event) => event.preventDefault() : onClick}
      title={allowed ? rest['aria-label'] : refusal}
      {...rest}
    >
      {busy ? <span className="spinner" /> : icon && <Icon name={icon} />}
      {children}
    </button>
  );
}
