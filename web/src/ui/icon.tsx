import type { ReactNode } from 'react';

const CIRCLE = 'M21 12a9 9 0 1 1-18 0 9 9 0 0 1 18 0z';

const PATHS = {
  overview: 'M4 20V11M10 20V4M16 20v-6M21 20H3',
  message: 'M6 4h12a3 3 0 0 1 3 3v7a3 3 0 0 1-3 3h-7l-5 4v-4a3 3 0 0 1-3-3V7a3 3 0 0 1 3-3zM8 9h8M8 12.5h5',
  inbox: 'M3 13l3-8h12l3 8v6H3zM3 13h5l1.5 3h5l1.5-3h5',
  campaign: 'M4 9h4l10-5v16L8 15H4zM8 15l1 5h3l-1-3.5M21 10v4',
  repeat: 'M4 11V9a3 3 0 0 1 3-3h13l-3-3M20 13v2a3 3 0 0 1-3 3H4l3 3',
  coins: 'M20 7a8 3 0 1 1-16 0 8 3 0 0 1 16 0zM4 7v10a8 3 0 0 0 16 0V7M4 12a8 3 0 0 0 16 0',
  list: 'M9 6h11M9 12h11M9 18h11M4 6v.01M4 12v.01M4 18v.01',
  filter: 'M4 5h16l-6 8v6l-4-2v-4z',
  ban: `${CIRCLE}M5.7 5.7l12.6 12.6`,
  reply: 'M9 5l-6 6 6 6M3 11h11a7 7 0 0 1 7 7v1',
  key: 'M12 15a4.5 4.5 0 1 1-9 0 4.5 4.5 0 0 1 9 0zM11 12l9-9M16.5 6.5l3 3',
  apps: 'M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h6v6h-6z',
  person: 'M16 8a4 4 0 1 1-8 0 4 4 0 0 1 8 0zM4 21a8 7 0 0 1 16 0',
  webhook: 'M13 3L5 13.5h6L10 21l9-11h-6z',
  route: 'M3 12h6c4 0 3-6 7-6h5M9 12c4 0 3 6 7 6h5M18 3l3 3-3 3M18 15l3 3-3 3',
  book: 'M5 19V5a2 2 0 0 1 2-2h12v14H7a2 2 0 0 0 0 4h12M9 7h6',
  phone: 'M8 2h8a2 2 0 0 1 2 2v16a2 2 0 0 1-2 2H8a2 2 0 0 1-2-2V4a2 2 0 0 1 2-2zM11 18h2',
  plus: 'M12 5v14M5 12h14',
  close: 'M6 6l12 12M18 6L6 18',
  menu: 'M4 7h16M4 12h16M4 17h16',
  search: 'M17 10.5a6.5 6.5 0 1 1-13 0 6.5 6.5 0 0 1 13 0zM15.5 15.5L20 20',
  send: 'M12 19V5M6 11l6-6 6 6',
  back: 'M15 6l-6 6 6 6',
  next: 'M9 6l6 6-6 6',
  check: 'M5 12.5l4.5 4.5L19 7',
  alert: 'M12 4l9.5 16h-19zM12 10v4M12 17v.01',
  info: `${CIRCLE}M12 11v5M12 8v.01`,
  clock: `${CIRCLE}M12 7v5l3 2`,
  lock: 'M5 11h14v10H5zM8 11V7a4 4 0 0 1 8 0v4',
  upload: 'M12 15V4M7 9l5-5 5 5M4 16v4h16v-4',
  download: 'M12 4v11M7 10l5 5 5-5M4 16v4h16v-4',
  print: 'M7 9V4h10v5M7 17H4V9h16v8h-3M7 14h10v6H7z',
  pause: 'M9 5v14M15 5v14',
  play: 'M7 5l12 7-12 7z',
  copy: 'M9 9h11v11H9zM5 15H4V4h11v1',
  link: 'M14 4h6v6M20 4l-9 9M18 14v6H4V6h6',
  signOut: 'M10 4H5v16h5M15 8l4 4-4 4M19 12H9',
  light:
    'M16 12a4 4 0 1 1-8 0 4 4 0 0 1 8 0zM12 2v2M12 20v2M2 12h2M20 12h2M5 5l1.4 1.4M17.6 17.6L19 19M5 19l1.4-1.4M17.6 6.4L19 5',
  dark: 'M20 14.5A8.5 8.5 0 1 1 9.5 4 7 7 0 0 0 20 14.5z',
  system: 'M3 5h18v11H3zM9 20h6M12 16v4',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
