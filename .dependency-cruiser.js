/** The folders of `src`, from the bottom up. A file may import only from its own folder and from lower layers. */
const LAYERS = [
  ['errors', 'concurrency'],
  ['sms'],
  ['time', 'consent/keywords'],
  ['config'],
  ['database', 'network', 'telemetry'],
  ['prisma', 'background'],
  ['providers'],
  ['alerts'],
  ['http', 'startup'],
  ['audit', 'spreadsheets'],
  ['apps'],
  ['consent'],
  ['questions'],
  ['templates'],
  ['messaging'],
  ['auth', 'contacts', 'dispatch', 'events', 'media', 'sandbox'],
  ['sign-up', 'short-links'],
  ['audiences'],
  ['batch', 'conversations'],
  ['dashboard', 'devices', 'health', 'links', 'mcp', 'privacy', 'schedules', 'staff', 'stats', 'webhooks'],
  ['integrations', 'routing', 'waiting-work'],
  ['app.module.ts'],
  ['server.ts'],
  ['cli'],
  ['main.ts', 'start.ts'],
];

const paths = (names) => `^src/(${names.join('|')})(/|$)`;

export default {
  forbidden: [
    { name: 'no-circles', severity: 'error', from: {}, to: { circular: true } },
    { name: 'folder-has-no-layer', severity: 'error', from: { pathNot: paths(LAYERS.flat()) }, to: {} },
    ...LAYERS.flatMap((layer, level) =>
      layer.map((name) => ({
        name: `${name}-imports-only-downward`,
        severity: 'error',
        from: { path: paths([name]) },
        to: { pathNot: paths([name, ...LAYERS.slice(0, level).flat()]) },
      })),
    ),
  ],
  // Imports of types count too.
  options: { includeOnly: '^src/', exclude: '^src/generated/', tsPreCompilationDeps: true },
};
