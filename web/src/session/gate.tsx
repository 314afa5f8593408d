import type { ReactNode } from 'react';
import { Brand } from '../shell/brand.js';

interface GateProps {
  title: string;
  lead?: ReactNode;
  footer?: ReactNode;
  children: ReactNode;
}

/** The frame of the pages that come before the dashboard. */
export function Gate({ title, lead, footer, children }: GateProps): ReactNode {
  return (
    <main className="sign-in">
      <title>{`${title} · Textgate`}</title>
      <Brand />
      <div className="card card-body">
        <div>
          <h1>{title}</h1>
          {lead && <p className="muted">{lead}</p>}
        </div>
        {children}
      </div>
      {footer && <div className="hint">{footer}</div>}
    </main>
  );
}
