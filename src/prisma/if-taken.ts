import { hasCode } from '../config/system-error.js';
import type { ProblemCode } from '../http/problem-codes.js';
import { conflict } from '../http/problem.js';

/** Turns a broken unique index into a 409. */
export function ifTaken(code: ProblemCode, detail: string): (error: unknown) => never {
  return (error) => {
    throw hasCode(error, 'P2002') ? conflict(code, detail) : error;
  };
}
