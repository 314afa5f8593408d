import { createHash } from 'node:crypto';
import { conflict } from '../../errors/problem.js';
import type { Screened } from './screening.js';

/** A hash of a batch's recipients, texts, category, question and cells, and of the earlier texts that it replaces. */
export class RowsDigest {
  // There are several hashes, so that the result does not depend on where the chunks end.
  private readonly texts = createHash('sha256');
  private readonly cells = createHash('sha256');
  private readonly superseded = createHash('sha256');

  private question = '';

  add({ messages, inputs, superseded, question }: Screened): void {
    // The options' members are listed, so that their order in the request does not matter.
    this.question ||= question ? JSON.stringify(question.options, ['name', 'keywords', 'reply']) : '';
    for (const { to, text, longText, category } of messages)
      this.texts.update(`${to}\0${longText ? `\0${longText}` : text}\0${category}\0`);
    // A row's own time is among its cells. Its send time cannot be used, since that may depend on the current time.
    for (const { cells } of inputs) this.cells.update(JSON.stringify(cells));
    for (const id of superseded) this.superseded.update(id);
  }

  end(): string {
    return this.texts
      .update(this.question)
      .update(this.cells.digest())
      .update(this.superseded.digest())
      .digest('base64url');
  }
}

/** Passes the chunks on, and throws after the last if the digest differs. No message can be sent before then. */
export async function* matchingDigest(
  chunks: AsyncIterable<Screened>,
  expected: string,
): AsyncGenerator<Screened> {
  const digest = new RowsDigest();
  for await (const chunk of chunks) {
    digest.add(chunk);
    yield chunk;
  }
  if (digest.end() === expected) return;
  throw conflict(
    'changed_since_dry_run',
    'The recipients or their texts have changed since the dry run. Nothing was sent.',
  );
}

/** Reads the rows only to compare them, so that a mismatch leaves no failed batch behind. */
export async function assertDigest(
  chunks: AsyncIterable<Screened>,
  expected: string,
  signal: AbortSignal,
): Promise<void> {
  const checked = matchingDigest(chunks, expected);
  while (!(await checked.next()).done) signal.throwIfAborted();
}
