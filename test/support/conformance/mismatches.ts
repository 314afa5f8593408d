// Mismatches are kept for the end of the file: thrown at once, one would be lost in a retry or a listener.
import { answerMismatches, frameMismatches, webhookMismatches } from './answers.js';

const found = new Set<string>();

function keeping<Args extends unknown[]>(check: (...args: Args) => string[]): (...args: Args) => void {
  return (...args) => check(...args).forEach((mismatch) => found.add(mismatch));
}

export const checkAnswer = keeping(answerMismatches);
export const checkFrame = keeping(frameMismatches);
export const checkWebhook = keeping(webhookMismatches);

/** Throws what was found since the last call. */
export function assertNoMismatches(): void {
  const mismatches = [...found];
  found.clear();
  if (mismatches.length > 0) throw new Error(`These do not fit openapi.json:\n${mismatches.join('\n')}`);
}
