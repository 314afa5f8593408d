import { resolve } from 'node:path';
import ipaddr from 'ipaddr.js';
import type { CountryCode } from 'libphonenumber-js/max';
import { REFUSABLE_LINES } from '../sms/phone/line-types.js';
import { parseQuietHours, type QuietHours } from '../time/quiet-hours.js';
import { AuthSettings } from './auth.settings.js';
import { EventSettings } from './event.settings.js';
import { OpsSettings } from './ops.settings.js';
import { readProxy, type ProxySettings } from './proxy.settings.js';
import { ReplySettings } from './reply.settings.js';
import type { SettingsReader } from './settings-reader.js';

const ROLES = ['all', 'api', 'worker'] as const;
const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
const PROXY_RANGE_NAMES = ['loopback', 'linklocal', 'uniquelocal'];
/** The default in docker-compose.yml, which only its own containers resolve. */
const COMPOSE_SANDBOX_URL = 'http://sandbox-only:3000';
const DEFAULT_QUIET_HOURS = '21:00-08:00';

/** Every setting but the providers', validated once. Check `reader.assertValid()` before use. */
export class Settings {
  readonly host: string;
  readonly port: number;
  /** Whether a port is opened. A worker opens one, for health checks and metrics, only if PORT is set. */
  readonly listens: boolean;
  readonly publicUrl: string | undefined;
  /** Where short links begin, if not at `publicUrl`. */
  readonly linkUrl: string | undefined;
  readonly databaseUrl: string | undefined;
  /** Unless DATABASE_POOL_SIZE is set, start-up lowers this to fit the database's maximum of connections. */
  databasePoolSize: number;
  readonly databasePoolSizeIsSet: boolean;
  readonly dataDir: string;
  readonly autoMigrate: boolean;
  readonly appSecret: string | undefined;
  readonly previousAppSecret: string | undefined;
  readonly apiKey: string | undefined;
  readonly servesApi: boolean;
  readonly runsWorkers: boolean;
  readonly trustProxy: boolean | number | string[];
  readonly corsOrigins: string[];
  readonly defaultCountry: CountryCode | undefined;
  readonly allowedCountries: ReadonlySet<string> | undefined;
  readonly refusedLines: ReadonlySet<string>;
  readonly smartEncoding: boolean;
  readonly sendConcurrency: number;
  readonly sendMaxAttempts: number;
  readonly providerTimeoutMs: number;
  /** For calls to providers. The sandbox has none, as its simulators are on this machine. */
  proxy: ProxySettings | undefined;
  readonly allowPrivateProviders: boolean;
  readonly receiptOverdueSeconds: number;
  readonly throttleLimit: number;
  readonly throttleTtlSeconds: number;
  readonly mcpMaxRecipients: number;
  readonly quietHours: QuietHours | undefined;
  readonly logLevel: (typeof LOG_LEVELS)[number];
  readonly logFormat: 'json' | 'pretty' | undefined;

  readonly ops: OpsSettings;
  // `endSandbox` replaces these, so read them at each use.
  auth!: AuthSettings;
  events!: EventSettings;
  replies!: ReplySettings;

  readonly #reader: SettingsReader;

  constructor(
    reader: SettingsReader,
    public sandbox: boolean,
    getsWebhooks = !sandbox,
  ) {
    this.#reader = reader;
    const role = reader.choice('ROLE', ROLES, 'all');
    this.servesApi = role !== 'worker';
    this.runsWorkers = role !== 'api';

    const port = reader.integer('PORT', { min: 0, max: 65535 });
    this.host = reader.text('HOST', '127.0.0.1');
    this.port = reader.orDefault('PORT', port, 3000);
    this.listens = this.servesApi || port !== undefined;
    this.publicUrl = reader.baseUrl('PUBLIC_URL');
    if (getsWebhooks)
      reader.required('PUBLIC_URL', 'outside the sandbox: it is where providers post receipts');
    if (getsWebhooks && this.publicUrl === COMPOSE_SANDBOX_URL) {
      reader.reject('PUBLIC_URL', "is Compose's default, which no provider can reach: set your own in .env");
    }

    this.linkUrl = reader.baseUrl('LINK_URL');

    this.databaseUrl = readDatabaseUrl(reader);
    // Each connection to the embedded database takes up to 10 MB of this host's memory.
    this.databasePoolSize = reader.integer(
      'DATABASE_POOL_SIZE',
      { min: 2, max: 200 },
      this.databaseUrl ? 8 : 5,
    );
    this.databasePoolSizeIsSet = reader.text('DATABASE_POOL_SIZE') !== undefined;
    this.dataDir = readDataDir(reader);
    this.autoMigrate = reader.boolean('AUTO_MIGRATE', true);
    this.appSecret = reader.secret('APP_SECRET', 32);
    if (this.databaseUrl) reader.required('APP_SECRET', 'with DATABASE_URL: 32 or more random characters');
    this.previousAppSecret = reader.secret('APP_SECRET_PREVIOUS', 32);
    this.apiKey = reader.parsed('API_KEY', 'at least 24 ASCII characters, without spaces', (value) =>
      /^[!-~]{24,512}$/.test(value) ? value : undefined,
    );

    this.trustProxy = readTrustProxy(reader);
    this.corsOrigins = readCorsOrigins(reader);
    this.defaultCountry = reader.country('DEFAULT_COUNTRY');
    this.allowedCountries = reader.countries('ALLOWED_COUNTRIES');
    this.refusedLines = new Set(reader.choices('REFUSED_LINES', REFUSABLE_LINES));
    this.smartEncoding = reader.boolean('SMART_ENCODING', false);
    this.sendConcurrency = reader.integer('SEND_CONCURRENCY', { min: 1, max: 2000 }, 64);
    this.sendMaxAttempts = reader.integer('SEND_MAX_ATTEMPTS', { min: 1, max: 100 }, 10);
    this.providerTimeoutMs = reader.integer('PROVIDER_TIMEOUT_MS', { min: 50, max: 300_000 }, 15_000);
    this.allowPrivateProviders = reader.boolean('PROVIDER_ALLOW_PRIVATE', false);
    this.receiptOverdueSeconds = reader.integer('RECEIPT_OVERDUE_SECONDS', { min: 1, max: 86_400 }, 900);
    this.throttleLimit = reader.integer('THROTTLE_LIMIT', { min: 1, max: 1e12 }, 6000);
    this.throttleTtlSeconds = reader.integer('THROTTLE_TTL', { min: 1, max: 86_400 }, 60);
    this.mcpMaxRecipients = readMcpMaxRecipients(reader);
    this.quietHours = readQuietHours(reader);
    this.logLevel = reader.choice('LOG_LEVEL', LOG_LEVELS, 'info');
    this.logFormat = reader.choice('LOG_FORMAT', ['json', 'pretty']);

    this.ops = new OpsSettings(reader);
    this.readForMode();
  }

  /** Ends every allowance of the sandbox, in a process that keeps running. */
  endSandbox(): void {
    this.sandbox = false;
    this.readForMode();
  }

  /** Reads the settings whose defaults are looser in the sandbox. */
  private readForMode(): void {
    const { sandbox, ops } = this;
    this.proxy = sandbox ? undefined : readProxy(this.#reader);
    this.auth = new AuthSettings(this.#reader, sandbox, ops);
    this.events = new EventSettings(this.#reader, sandbox, ops);
    this.replies = new ReplySettings(this.#reader, sandbox);
  }
}

export function readDatabaseUrl(reader: SettingsReader): string | undefined {
  return reader.parsed('DATABASE_URL', 'a URL such as postgresql://user:password@host:5432/name', (value) =>
    /^postgres(ql)?:\/\//.test(value) ? value : undefined,
  );
}

export function readDataDir(reader: SettingsReader): string {
  return resolve(reader.text('DATA_DIR', '.textgate'));
}

export function readMcpMaxRecipients(reader: SettingsReader): number {
  return reader.integer('MCP_MAX_RECIPIENTS', { min: 0, max: 2_000_000 }, 1000);
}

function readTrustProxy(reader: SettingsReader): Settings['trustProxy'] {
  const expected = 'true, false, a number of proxies, or their addresses and ranges separated by commas';
  const trusted = reader.parsed<Settings['trustProxy']>('TRUST_PROXY', expected, (value) => {
    if (/^(true|false)$/i.test(value)) return value.toLowerCase() === 'true';
    if (/^\d{1,2}$/.test(value)) return Number(value);
    const ranges = reader.list('TRUST_PROXY') ?? [];
    const isRange = (range: string): boolean =>
      PROXY_RANGE_NAMES.includes(range) || ipaddr.isValid(range) || ipaddr.isValidCIDR(range);
    return ranges.every(isRange) ? ranges : undefined;
  });
  return trusted ?? false;
}

function readCorsOrigins(reader: SettingsReader): string[] {
  const origins = (reader.list('CORS_ORIGINS') ?? []).map((origin) => origin.replace(/\/$/, ''));
  if (!origins.every((origin) => origin === '*' || /^[a-z][a-z\d+.-]*:\/\/[^/?#*]+$/i.test(origin))) {
    reader.reject(
      'CORS_ORIGINS',
      'must be * or origins separated by commas, such as https://app.example.com',
    );
  }
  return origins.map((origin) => origin.toLowerCase());
}

function readQuietHours(reader: SettingsReader): QuietHours | undefined {
  const value = reader.text('QUIET_HOURS', DEFAULT_QUIET_HOURS);
  if (value.toLowerCase() === 'off') return undefined;
  return (
    parseQuietHours(value) ??
    reader.reject('QUIET_HOURS', `must be off or a span such as ${DEFAULT_QUIET_HOURS}`)
  );
}
