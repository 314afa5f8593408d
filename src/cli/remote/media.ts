import { hash } from 'node:crypto';
import { openAsBlob } from 'node:fs';
import { stat } from 'node:fs/promises';
import { errorLine, hasCode } from '../../errors/system-error.js';
import { badInput, CommandError, EXIT } from '../exit.js';
import type { RemoteOptions, Session } from './session.js';

const URL_START = /^[a-z][a-z\d+.-]*:\/\//i;

/** The addresses for `--media`. Whatever is not a URL is a file on this machine, and is uploaded. */
export async function mediaUrlsOf(
  { media, dryRun }: RemoteOptions,
  session: Session,
): Promise<string[] | undefined> {
  if (!media) return undefined;
  const urls: string[] = [];
  for (const [index, given] of media.entries()) {
    if (URL_START.test(given)) urls.push(given);
    else {
      // A repeated command must get the same address, or the server would take it for a different request.
      const key = dryRun ? undefined : hash('sha256', `media ${index} ${session.idempotencyKey}`);
      urls.push(await upload(given, key, session));
    }
  }
  return urls;
}

async function upload(path: string, idempotencyKey: string | undefined, session: Session): Promise<string> {
  const file = await open(path);
  try {
    // An upload texts nobody, so a lost answer leaves no doubt.
    return (await session.ask(({ media }, request) => media.upload({ file }, { ...request, idempotencyKey })))
      .url;
  } catch (error) {
    const isRefused = error instanceof CommandError && error.exitCode === EXIT.badInput;
    if (isRefused) error.message = `--media ${path}: ${error.message}`;
    throw error;
  }
}

async function open(path: string): Promise<Blob> {
  const unreadable = (error: unknown): never => {
    throw badInput(
      hasCode(error, 'ENOENT')
        ? `--media must be an http or https URL or a file, and there is no file ${path}.`
        : `Cannot read ${path} (${errorLine(error)}).`,
    );
  };
  if (!(await stat(path).catch(unreadable)).isFile())
    throw badInput(`--media ${path} must be a file, not a folder or a pipe.`);
  const file = await openAsBlob(path).catch(unreadable);
  // The file is read only while it is sent, when a missing permission would pass for a lost connection.
  await file.slice(0, 1).text().catch(unreadable);
  return file;
}
