import { hash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import QuickLRU from 'quick-lru';
import { anyRow } from '../background/poller.js';
import { Sweeps } from '../background/sweeps.js';
import { Grouper, inRounds } from '../database/grouper.js';
import { isId } from '../database/ids.js';
import { Sql } from '../database/sql.js';
import { isSetupFault, type MessageError } from '../providers/message-error.js';
import { ProviderHolds } from '../providers/provider-holds.js';
import { ProviderRegistry } from '../providers/provider-registry.js';
import type { Receipt } from '../providers/sms-provider.js';
import { normalizeAddress } from '../sms/phone/addresses.js';
import { toStorableJson } from '../sms/text.js';
import { Metrics } from '../telemetry/metrics.js';
import { byId } from './message-store.js';
import { FIND_PARTS, MARK_DELIVERED, WHOLLY_DELIVERED } from './sql/parts.sql.js';
import {
  APPLY_RECEIPTS,
  APPLY_WITH_OPT_OUTS,
  NEWLY_MATCHED,
  DELETE_UNMATCHED,
  EXPIRE_UNMATCHED,
  FIND_BY_PROVIDER_ID,
  KEEP_UNMATCHED,
  RECENT_UNMATCHED,
  type Found,
  type Match,
  type Report,
} from './sql/receipts.sql.js';

type Addressed = Report & Found;

/**
 * Nobody waits for a receipt, and a statement costs as much as ten more rows in it, so receipts wait to form a group.
 */
const LINGER = { size: 64, ms: 4 };
const SWEEP_STEP = 500;
const MAX_ADDRESS_LENGTH = 200;
/**
 * One carrier may refuse a sender that others accept, so the provider is held only after this many refusals in a row.
 */
const MAX_SENDER_REFUSALS = 5;

/** Stores providers' receipts, and moves their messages' status forward. A repeated receipt changes nothing. */
@Injectable()
export class Receipts {
  private readonly reports = new Grouper((reports: Report[]) => this.storeAll(reports), LINGER);
  /** For each provider, the receipts that refused its default sender since one was delivered from it. */
  private readonly senderRefusals = new Map<string, number>();

  constructor(
    private readonly sql: Sql,
    private readonly holds: ProviderHolds,
    private readonly registry: ProviderRegistry,
    private readonly metrics: Metrics,
    sweeps: Sweeps,
  ) {
    sweeps.watch('stray-receipts', 2000, anyRow(RECENT_UNMATCHED), () => this.applyNewlyMatched());
  }

  /** `id` is the message that the receipt is about, unless the receipt names one itself. Resolves after the commit. */
  async store(provider: string, receipt: Receipt, source: Report['source'], id?: string): Promise<void> {
    const report = toReport(provider, receipt, source, receipt.messageId ?? id);
    const isBilled = report.status === 'delivered' || report.status === 'undelivered';
    if (isBilled && !report.amount)
      report.priceIsOwed = this.registry.getEvenIfDeleted(provider)?.adapter.lookUps?.givesPrices;
    await this.reports.add(report);
    // Look-ups begin when receipts stop coming, so counting them would hide that fault.
    if (source === 'webhook') this.metrics.receipts.inc({ provider, outcome: receipt.status ?? 'other' });
  }

  private async storeAll(reports: Report[]): Promise<void> {
    const found = await this.find(reports.filter(({ id }) => !id));
    const addressed: Addressed[] = [];
    const unmatched: Report[] = [];
    for (const report of reports) {
      const message = report.id ? { id: report.id } : found.get(report.digest);
      if (message) addressed.push({ ...report, ...message });
      else unmatched.push(report);
    }
    // These receipts name one of our messages. Dropping the provider's id keeps them from being matched to another
    // later.
    for (const report of await this.apply(addressed))
      unmatched.push({ ...report, providerMessageId: undefined, part: undefined });
    if (unmatched.length > 0) await this.sql.run(KEEP_UNMATCHED, { reports: JSON.stringify(unmatched) });
  }

  /** By each report's digest. */
  private async find(reports: Report[]): Promise<Map<string, Found>> {
    const ofParts = reports.filter(({ part }) => part);
    const others = reports.filter(({ part }) => !part);
    const found = [
      ...(ofParts.length > 0 ? await this.sql.run(FIND_PARTS, { reports: JSON.stringify(ofParts) }) : []),
      ...(others.length > 0
        ? await this.sql.run(FIND_BY_PROVIDER_ID, { reports: JSON.stringify(others) })
        : []),
    ];
    return new Map(found.map((each) => [each.digest, each]));
  }

  /** A message of several parts has failed when one part has, and is delivered only when all are. */
  private async asOfWholeMessages(reports: Addressed[]): Promise<Addressed[]> {
    const isGoodNewsOfPart = ({ count, error }: Addressed): boolean => (count ?? 1) > 1 && !error;
    const delivered = reports.filter((report) => isGoodNewsOfPart(report) && report.status === 'delivered');
    const ids = delivered.map(({ id }) => id);
    // Two statements, so that of two concurrent last parts at least one sees the other.
    if (ids.length > 0)
      await this.sql.run(MARK_DELIVERED, { ids, numbers: delivered.map(({ number }) => number!) });
    const whole = new Set(
      (ids.length > 0 ? await this.sql.run(WHOLLY_DELIVERED, { ids }) : []).map(({ id }) => id),
    );
    return reports.map((report) =>
      isGoodNewsOfPart(report) && !whole.has(report.id) ? { ...report, status: undefined } : report,
    );
  }

  /** Returns the reports that fit no message. */
  private async apply(reports: Addressed[]): Promise<Addressed[]> {
    const unmatched: Addressed[] = [];
    for (const round of inRounds(await this.asOfWholeMessages(reports), ({ id }) => id)) {
      const optsOut = round.some(({ status }) => status === 'suppressed');
      const rows = await this.sql.run(optsOut ? APPLY_WITH_OPT_OUTS : APPLY_RECEIPTS, {
        reports: JSON.stringify(round.sort(byId)),
      });
      const matches = new Map(rows.map((row) => [row.id, row]));
      const faults = new Map<string, MessageError>();
      for (const report of round) {
        const match = matches.get(report.id);
        if (!match) unmatched.push(report);
        else if (this.showsSetupFault(report, match) && report.error)
          faults.set(report.provider, report.error);
      }
      for (const [provider, error] of faults) {
        await this.holds.hold(provider, { error, costlyProbes: true, seenInReceipt: true });
      }
    }
    return unmatched;
  }

  /** Some providers accept a send, and report only afterwards that the account or its sender is at fault. */
  private showsSetupFault(
    { provider, status, error, source }: Report,
    { applied, fromPinned, from }: Match,
  ): boolean {
    if (!applied || source !== 'webhook') return false;
    if (error && isSetupFault(error)) return true;
    const sentBy = this.registry.get(provider);
    if (fromPinned || (sentBy && this.registry.senders.isOneOfSeveral(sentBy, from))) return false;
    if (status === 'delivered') this.senderRefusals.delete(provider);
    if (error?.code !== 'invalid_sender') return false;
    const refusals = (this.senderRefusals.get(provider) ?? 0) + 1;
    this.senderRefusals.set(provider, refusals);
    return refusals >= MAX_SENDER_REFUSALS;
  }

  private async applyNewlyMatched(): Promise<boolean> {
    const matched = await this.sql.run(NEWLY_MATCHED, { limit: SWEEP_STEP });
    if (matched.length > 0) {
      await this.apply(matched.map(({ report, ...found }) => ({ ...report, ...found })));
      await this.sql.run(DELETE_UNMATCHED, { digests: matched.map(({ report }) => report.digest) });
    }
    const expired = await this.sql.run(EXPIRE_UNMATCHED, { limit: SWEEP_STEP });
    return matched.length === SWEEP_STEP || expired.length === SWEEP_STEP;
  }
}

function toReport(
  provider: string,
  receipt: Receipt,
  source: Report['source'],
  id: string | undefined,
): Report {
  const { status, error, price, from, providerMessageId, part, raw } = receipt;
  const content = JSON.stringify([provider, id, providerMessageId ?? part, status, error, from, raw]);
  const report: Report = {
    id: isId(id) ? id.toLowerCase() : undefined,
    provider,
    providerMessageId: providerMessageId?.slice(0, MAX_ADDRESS_LENGTH).toWellFormed(),
    part,
    status: error?.code === 'opted_out' ? 'suppressed' : status,
    error,
    amount: price?.amount,
    currency: price?.currency,
    from: from && from.length <= MAX_ADDRESS_LENGTH ? ourAddress(from) : undefined,
    source,
    digest: hash('sha256', content).slice(0, 32),
    raw,
  };
  // `JSON.stringify` writes each character that PostgreSQL cannot store as an escape, so most reports need no cleaning.
  return content.includes('\\u') ? toStorableJson(report) : report;
}

const ourAddresses = new QuickLRU<string, string>({ maxSize: 100 });

/** Receipts name the same few senders again and again. Without the cache, storing them is 26% slower in the benchmark. */
function ourAddress(raw: string): string {
  const address = ourAddresses.get(raw) ?? normalizeAddress(raw);
  ourAddresses.set(raw, address);
  return address;
}
