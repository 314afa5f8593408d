// PostgreSQL's classes for connection, resources, shutdown and I/O, and a read-only standby; Prisma's own
// codes for the same; and the socket's.
const OUTAGE_CODE =
  /^(08...|53...|57P0.|58...|25006|P100[128]|P1017|P2024|P2028|P2037|ECONN\w+|EPIPE|ETIMEDOUT|E(HOST|NET)UNREACH|ENOTFOUND|EAI_AGAIN)$/;
const OUTAGE_MESSAGE =
  /connection terminated|timeout exceeded when trying to connect|not queryable|DatabaseNotReachable|ConnectionClosed|Cannot use a pool after/i;
const CONFLICT_CODE = /^(40001|40P01|P2034)$/;

export const CONFLICT_RETRIES = 3;

/** Whether the database could not be reached or could not work, as opposed to refusing this statement. */
export function isDatabaseOutage(error: unknown): boolean {
  return causes(error).some(({ code, message }) => OUTAGE_CODE.test(code) || OUTAGE_MESSAGE.test(message));
}

/** Whether it lost a deadlock, and may simply be run again. */
export function isLockConflict(error: unknown): boolean {
  return causes(error).some(({ code }) => CONFLICT_CODE.test(code));
}

/** Whether a statement with NOWAIT met a locked row. */
export function isLocked(error: unknown): boolean {
  return causes(error).some(({ code }) => code === '55P03');
}

export function isUniqueViolation(error: unknown): boolean {
  return causes(error).some(({ code }) => code === '23505');
}

/** Runs a statement or a whole transaction again when it loses a deadlock. */
export async function retryingConflicts<T>(work: () => Promise<T>): Promise<T> {
  for (let retries = CONFLICT_RETRIES; ; retries--) {
    try {
      return await work();
    } catch (error) {
      if (!isLockConflict(error) || retries === 0) throw error;
    }
  }
}

/** Prisma wraps the driver's error, which wraps PostgreSQL's. */
function causes(error: unknown, depth = 0): { code: string; message: string }[] {
  if (typeof error !== 'object' || error === null || depth > 4) return [];
  const { code, originalCode, message, severity, cause, meta, driverAdapterError } = error as Record<
    string,
    unknown
  >;
  const text = (value: unknown): string => (typeof value === 'string' ? value : '');
  return [
    // A fatal error ends the connection, or refuses it.
    { code: severity === 'FATAL' ? '08006' : text(originalCode ?? code), message: text(message) },
    ...[severity, cause, meta, driverAdapterError].flatMap((inner) => causes(inner, depth + 1)),
  ];
}
