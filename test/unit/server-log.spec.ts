import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { failureInLog, logSize, spawnLogged } from '../../src/database/embedded/server-log.js';

const folder = mkdtempSync(join(tmpdir(), 'textgate-test-'));
const log = join(folder, 'postgres.log');
afterAll(() => rmSync(folder, { recursive: true }));

/** Runs a stand-in for the server, which complains and exits. */
async function fail(complaint: string, platform: NodeJS.Platform) {
  const offset = logSize(log);
  const child = spawnLogged(
    process.execPath,
    ['-e', 'console.error(process.argv[1])', complaint],
    {},
    log,
    platform,
  );
  await once(child, 'close');
  return { isPiped: child.stderr !== null, reason: () => failureInLog(log, offset) };
}

it.each([
  ['linux', false],
  ['win32', true],
] as const)("keeps the server's output in the log on %s", async (platform, piped) => {
  const { isPiped, reason } = await fail('FATAL:  out of memory', platform);
  expect([isPiped, reason()]).toEqual([piped, 'out of memory']);
});

it('says what to do when the server refuses an elevated shell', async () => {
  const refusal = 'Execution of PostgreSQL by a user with administrative permissions is not\npermitted.';
  expect((await fail(refusal, 'win32')).reason).toThrow(/"Run as administrator", or set DATABASE_URL/);
});
