/** Outside any component, because people leave a form or close a dialog before they try again. */
const unanswered = new Map<string, string>();

/**
 * Repeats a request's key until it succeeds, so that trying again after a lost answer texts nobody twice.
 * `request` must tell it from every other: its kind, its target and its content.
 */
export async function once<Result>(
  request: [kind: string, ...details: unknown[]],
  send: (headers: { 'Idempotency-Key': string }) => Promise<Result>,
): Promise<Result> {
  const fingerprint = JSON.stringify(request);
  const key = unanswered.get(fingerprint) ?? newKey();
  unanswered.set(fingerprint, key);
  const result = await send({ 'Idempotency-Key': key });
  unanswered.delete(fingerprint);
  return result;
}

/** `randomUUID` is missing on plain HTTP. */
function newKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join('-');
}
