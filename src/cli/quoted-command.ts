import { resolve } from 'node:path';

const IN_A_CLONE = 'dist/main.js';

/** A command to advise, as its reader can type it: a clone puts no `textgate` on the path. */
export function quotedCommand(args: string): string {
  const program = process.argv[1] === resolve(IN_A_CLONE) ? `node ${IN_A_CLONE}` : 'textgate';
  return `"${program} ${args}"`;
}
