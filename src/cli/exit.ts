export const EXIT = {
  ok: 0,
  failed: 1,
  badInput: 2,
  noServer: 3,
  noAccess: 4,
  /** Texts may have been sent, or may still be. Running the command again could send them twice. */
  undecided: 5,
  partial: 6,
  interrupted: 130,
} as const;

export const EXIT_CODES = `
Exit codes:
  0    done
  1    failed: a check, a message, a batch or the command itself
  2    bad usage or input; nothing was sent
  3    no server; nothing was sent
  4    no API key, or one that is refused; nothing was sent
  5    the outcome is not known yet; do not simply send again
  6    a batch had rejected rows or messages that failed
  130  interrupted; what the server has accepted goes on`;

export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** Ends a command with a message for a person, or with `code` and `members` for `--json`. */
export class CommandError extends Error {
  constructor(
    readonly exitCode: ExitCode,
    readonly code: string,
    message: string,
    readonly members: Record<string, unknown> = {},
  ) {
    super(message);
  }
}

export function interrupted(): CommandError {
  return new CommandError(EXIT.interrupted, 'interrupted', 'Interrupted.');
}

export function badInput(message: string): CommandError {
  return new CommandError(EXIT.badInput, 'invalid_request', message);
}
