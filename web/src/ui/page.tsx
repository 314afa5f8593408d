import { useId, type ReactNode } from 'react';
import { useUnreadCount } from '../api/unread.js';
import { BackLink, type WayBack } from './back-link.js';

interface PageProps {
  title: string;
  badge?: ReactNode;
  description?: ReactNode;
  back?: WayBack;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, badge, description, back, actions, children }: PageProps): ReactNode {
  return (
    <div className="page">
      <Title text={title} />
      <header className="page-header">
        <div className="page-heading">
          {back && <BackLink {...back} />}
          <div className="row">
            <h1>{title}</h1>
            {badge}
          </div>
          {description && <p className="muted">{description}</p>}
        </div>
        {actions && <div className="row">{actions}</div>}
      </header>
      {children}
    </div>
  );
}

function Title({ text }: { text: string }): ReactNode {
  const unread = useUnreadCount();
  return <title>{`${unread && `(${unread}) `}${text} · Textgate`}</title>;
}

interface CardProps {
  title?: string;
  aside?: ReactNode;
  /** For a table or list that reaches the edges. */
  flush?: boolean;
  children: ReactNode;
}

export function Card({ title, aside, flush, children }: CardProps): ReactNode {
  const id = useId();
  return (
    <section className="card" aria-labelledby={title ? id : undefined}>
      {title && (
        <header className="card-header">
          <h2 id={id}>{title}</h2>
          {aside}
        </header>
      )}
      <div className={flush ? 'card-flush' : 'card-body'}>{children}</div>
    </section>
  );
}

/** Pairs without a value are left out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="facts">
      {Object.entries(facts)
        .filter(([, value]) => Boolean(value))
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

export function Figure({ label, value, note }: { label: string; value: string; note?: string }): ReactNode {
  return (
    <div className="figure" role="group" aria-label={label}>
      <span className="figure-label">{label}</span>
      <strong>{value}</strong>
      {note && <span className="hint">{note}</span>}
    </div>
  );
}
