import { spawnSync } from 'node:child_process';

it.each(['', 'process.exit(1)'])('writes its last lines when the process ends by "%s"', (ending) => {
  const script = `
    const { Log } = await import('./dist/telemetry/log.js');
    const log = await Log.create({ logLevel: 'info', logFormat: 'json' });
    log.info('first');
    log.warn('last');
    ${ending}`;
  const { stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' });
  const lines = stdout.trim().split('\n');
  expect(lines.map((line) => JSON.parse(line).msg)).toEqual(['first', 'last']);
});
