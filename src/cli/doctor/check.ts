export interface Check {
  /** `settings`, `database`, `proxy`, `APP_SECRET`, `OTP_PROVIDER`, `PUBLIC_URL`, or a provider's name. */
  subject: string;
  /** Only `failed` makes the command fail. */
  result: 'ok' | 'warning' | 'failed' | 'skipped';
  detail: string;
  /** How to mend it, unless `detail` says so. */
  remedy?: string;
}

export function checksOf(subject: string) {
  return (result: Check['result'], detail: string, remedy?: string): Check => ({
    subject,
    result,
    detail,
    remedy,
  });
}
