import { Option, type Command } from 'commander';
import type { AnswersOptions } from './answers/answers.js';
import type { BatchOptions } from './batch/params.js';
import { EXIT_CODES } from './exit.js';
import {
  addMessageOptions,
  addQuestionOptions,
  addServerOptions,
  addTargetOptions,
  collect,
} from './remote-options.js';
import type { RemoteOptions } from './remote/session.js';

export function addSend(send: Command): void {
  addMessageOptions(send).option('--reference <id>', 'your own id for the message');
  addServerOptions(addQuestionOptions(send), 60)
    .description('send one message through a running server, and follow its status')
    .argument('<to>', 'a phone number, such as +12025550145')
    .argument('<text>', 'the text, in quotes; put -- before one that starts with a dash')
    .option('--dry-run', 'show the provider and sender that it would get now, and send nothing')
    .addHelpText('after', EXIT_CODES)
    .action(async (to: string, text: string, options: RemoteOptions) => {
      const run = options.dryRun
        ? (await import('./send-preview.js')).previewSend
        : (await import('./send.js')).send;
      process.exitCode = await run(to, text, options);
    });
}

export function addBatch(batch: Command): void {
  batch
    .description('text a file, a list or an audience through a running server, and follow its progress')
    .argument('[file]', 'a CSV, TSV or xlsx file with a column of phone numbers')
    .optionsGroup('Batch:')
    .option('--text <template>', 'the text, with {{column}} or {{column|fallback}}')
    .option('--template <name>', "a stored template's name or id, instead of --text")
    .option('--list <name>', "a stored list's name or id, instead of a file")
    .option(
      '--filter <condition>',
      'with --list, such as "Last visit older than P1Y", or JSON; may be repeated',
      collect,
    )
    .option('--audience <name>', "a saved audience's name or id, instead of a file")
    .option('--copy-of <id>', "an earlier batch's recipients and settings, instead of a file")
    .option('--only-unsent', 'with --copy-of a canceled batch, only those who were still waiting')
    .option('--answer <name>', "with --copy-of, only this answer: an option's name, unclear or silent")
    .option('--clicked', 'with --copy-of, only those who clicked a short link')
    .addOption(
      new Option(
        '--not-clicked',
        'with --copy-of, only those who got a short link and did not click',
      ).conflicts('clicked'),
    )
    .option('--send-at-column <name>', "the column with each row's own time, or two as Date,Time")
    .option('--time-zone-column <name>', "the column with the zone of each row's time")
    .option('--send-before <duration>', "send that long before each row's time, such as P1D or PT2H")
    .option('--date-order <order>', 'dmy, mdy or ymd, if the dates leave it open')
    .option('--from-column <name>', "the column with each row's sender")
    .option('--rate <messages>', 'the most messages a minute')
    .option('--dry-run', 'show what would be sent, and send nothing')
    .option('--name <name>', "a name for the batch (default: the file's)")
    .option('--phone-column <name>', 'the column of numbers, if it is not found')
    .option('--country-column <name>', "the column with each number's country or calling code")
    .option('--sheet <name>', "a workbook's sheet (default: the first with a list)")
    .option('--encoding <name>', "a CSV file's encoding, such as windows-1250")
    .option('--hidden-rows <choice>', 'skip or include; needed if the sheet has any')
    .option('--default-country <code>', 'such as US, for numbers in national form')
    .option(
      '--skip-rows <rule>',
      'leave out rows, such as Status=Cancelled,Deceased, or by JSON; may be repeated',
      collect,
    )
    .option('--allow-duplicates', 'text a number as often as it is listed')
    .option('--concurrency <calls>', 'the most provider calls in flight at once')
    .option('--max-failure-rate <share>', 'pause when more than this share, such as 0.2, has failed')
    .optionsGroup('Series:')
    .option(
      '--series <name>',
      'compare with the earlier runs of this name, and send only what is new or changed',
    )
    .option('--key-column <name>', "the column with each row's id (default: compare by number and time)")
    .option(
      '--cancel-missing',
      'cancel the waiting texts of rows that are gone, within the dates of the file',
    )
    .option('--allow-mass-cancel', 'go ahead even if that cancels most of what waits');
  addServerOptions(addQuestionOptions(addMessageOptions(batch)))
    .addHelpText('after', EXIT_CODES)
    .action(async (file: string | undefined, options: BatchOptions) => {
      process.exitCode = await (await import('./batch/batch.js')).batch(file, options);
    });
}

export function addAnswers(answers: Command): void {
  answers
    .description('list who gave which answer to a question, and who is silent')
    .argument('<batch>', "a batch's id, or the name of a series")
    .option('--answer <name>', "only this answer: an option's name, unclear or silent")
    .option('--day <date>', 'only the rows of this day: today, tomorrow, or such as 2030-03-04')
    .option('--time-zone <zone>', "the zone of --day and of the times shown (default: this machine's)")
    .option('--whole-series', "with a batch's id, also the other runs of its series")
    .option('--columns <names>', "the file's columns to show, separated by commas (default: all)");
  addTargetOptions(answers, 'an API key with the scope read')
    .option('--json', 'print JSON')
    .action(async (batch: string, options: AnswersOptions) =>
      (await import('./answers/answers.js')).listAnswers(batch, options),
    );
}
