import type { Page } from 'playwright-core';
import { upload } from '../support/batches.js';
import type { Client } from '../support/client.js';
import { field } from './browser.js';

export const YES_OR_NO = {
  options: [
    { name: 'confirmed', keywords: ['YES', 'Y', '1', 'CONFIRM'] },
    { name: 'declined', keywords: ['NO', 'N', '2'] },
  ],
};

/** Not the browser's zone, so that a time shown in the wrong one is noticed. */
export const CLINIC_ZONE = 'America/Los_Angeles';
export const REMINDER = '{{Patient}}, see you at {{Time}}. Reply YES or NO.';

export type Visit = [id: string, patient: string, phone: string, inDays: number, time: string];

export function dayIn(days: number): string {
  const today = new Date(new Date().toLocaleDateString('sv', { timeZone: CLINIC_ZONE }));
  return new Date(+today + days * 86_400_000).toISOString().slice(0, 10);
}

export function diaryOf(visits: Visit[]): string {
  const rows = visits.map(([id, patient, phone, days, time]) =>
    [id, `"${patient.replaceAll('"', '""')}"`, phone, dayIn(days), time, 'Dr Okafor'].join(),
  );
  return ['Visit,Patient,Mobile,Date,Time,Doctor', ...rows].join('\n');
}

/** As the nightly job does. A visit within the week is reminded of at once. Resolves with the batch's id. */
export async function uploadDiary(api: Client, visits: Visit[], fields: Record<string, string> = {}) {
  const { body } = await upload(api, diaryOf(visits), {
    name: 'Reminders',
    text: REMINDER,
    question: JSON.stringify(YES_OR_NO),
    category: 'transactional',
    keyColumn: 'Visit',
    sendAtColumn: 'Date,Time',
    sendBefore: 'P1W',
    timeZone: CLINIC_ZONE,
    ...fields,
  }).expect(202);
  return body.id as string;
}

/** Resolves once the form has the sheet's columns. */
export async function chooseSheet(page: Page, csv: string): Promise<void> {
  const file = { name: 'diary.csv', mimeType: 'text/csv', buffer: Buffer.from(csv) };
  await Promise.all([
    page.waitForResponse('**/batches'),
    field(page, 'List of recipients').setInputFiles(file),
  ]);
}
