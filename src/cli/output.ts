import { resolve } from 'node:path';
import { hasCode } from '../errors/system-error.js';

/** Control characters, line separators, and the marks that reorder a line. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const MAX_VALUE_LENGTH = 40;

export interface OutputOptions {
  json?: boolean;
}

/** Escapes text so that it cannot control a terminal or forge a line. The escapes are JSON's, so JSON stays valid. */
export function printable(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (character) => SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/**
 * Drops the output that a reader such as `head` has stopped taking. The command goes on, so that it is never cut off
 * halfway and its exit code still tells the outcome.
 */
export function outliveReaders(): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error) => {
      if (!hasCode(error, 'EPIPE')) throw error;
    });
  }
}

/** The result of a command, on standard output. */
export function print(...lines: string[]): void {
  console.log(lines.map(printable).join('\n'));
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value));
}

/** Progress, advice and errors, on standard error. */
export function tell(...lines: string[]): void {
  console.error(lines.map(printable).join('\n'));
}

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function shortened(value: string): string {
  const characters = [...value];
  return characters.length > MAX_VALUE_LENGTH ? `${characters.slice(0, MAX_VALUE_LENGTH).join('')}…` : value;
}

/** Lines with every column but the last padded to its widest cell. */
export function table(rows: string[][], indent = ''): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0]?.map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
  );
  return cells.map((row) =>
    (indent + row.map((cell, column) => cell.padEnd(widths?.[column] ?? 0)).join('  ')).trimEnd(),
  );
}

const IN_A_CLONE = 'dist/main.js';

/**
 * A command as the reader can type it, for use in advice. In a clone of the repository, `textgate` is not on the path.
 */
export function quotedCommand(args: string): string {
  const program = process.argv[1] === resolve(IN_A_CLONE) ? `node ${IN_A_CLONE}` : 'textgate';
  return `"${program} ${args}"`;
}
