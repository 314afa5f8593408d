import { can, type Ability, type Session } from '../session/session.js';
import type { IconName } from '../ui/icon.js';

export interface MenuItem {
  to: string;
  label: string;
  icon: IconName;
  /** The default is `read`. */
  needs?: Ability;
  /** An agent's menu has only the pages needed for answering. Agents can still reach the other pages by links. */
  forAgents?: boolean;
  /** Hidden from a session that is one app's. */
  installation?: boolean;
}

export interface MenuGroup {
  label: string;
  icon: IconName;
  items: MenuItem[];
}

const forAgents = true;

const MENU: (MenuItem | MenuGroup)[] = [
  { to: '/', label: 'Overview', icon: 'overview' },
  { to: '/inbox', label: 'Inbox', icon: 'inbox', forAgents },
  { to: '/messages', label: 'Messages', icon: 'message', forAgents },
  { to: '/campaigns', label: 'Campaigns', icon: 'campaign' },
  {
    label: 'People',
    icon: 'person',
    items: [
      { to: '/contacts', label: 'Contacts', icon: 'person', forAgents },
      { to: '/lists', label: 'Lists', icon: 'list' },
      { to: '/audiences', label: 'Audiences', icon: 'filter' },
      { to: '/opt-outs', label: 'Opt-outs', icon: 'ban', forAgents },
    ],
  },
  {
    label: 'Automation',
    icon: 'repeat',
    items: [
      { to: '/schedules', label: 'Schedules', icon: 'repeat' },
      { to: '/templates', label: 'Templates', icon: 'copy', forAgents },
      { to: '/auto-replies', label: 'Auto-replies', icon: 'reply' },
    ],
  },
  { to: '/usage', label: 'Usage', icon: 'coins' },
  {
    label: 'Logins',
    icon: 'lock',
    items: [
      { to: '/codes', label: 'Codes', icon: 'lock', forAgents },
      { to: '/blocks', label: 'Prefix blocks', icon: 'alert', needs: 'admin' },
      { to: '/accounts', label: 'Accounts', icon: 'person', needs: 'admin' },
    ],
  },
  {
    label: 'Administration',
    icon: 'key',
    items: [
      { to: '/providers', label: 'Providers', icon: 'route', installation: true },
      { to: '/integrations', label: 'Integrations', icon: 'link', needs: 'admin' },
      { to: '/staff', label: 'Staff', icon: 'person', needs: 'admin' },
      { to: '/audit', label: 'Audit trail', icon: 'clock', needs: 'admin' },
      { to: '/apps', label: 'Apps', icon: 'apps', needs: 'admin' },
      { to: '/keys', label: 'API keys', icon: 'key', needs: 'admin' },
      { to: '/endpoints', label: 'Webhooks', icon: 'webhook', needs: 'admin' },
    ],
  },
];

/** A group of one or two items saves no room, so those items are shown without it. */
export function menuOf(session: Session): (MenuItem | MenuGroup)[] {
  const isAgent = session.operator?.role === 'agent';
  const isShown = ({ needs = 'read', forAgents, installation }: MenuItem): boolean =>
    isAgent ? forAgents === true : can(session, needs) && !(installation && session.appId);
  return MENU.flatMap<MenuItem | MenuGroup>((entry) => {
    const items = ('items' in entry ? entry.items : [entry]).filter(isShown);
    return items.length > 2 ? { ...entry, items } : items;
  });
}
