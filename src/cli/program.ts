import { Command, CommanderError, Option } from 'commander';
import { VERSION } from '../config/package-info.js';
import { StartupError } from '../errors/startup-error.js';
import { badInput, CommandError, EXIT, EXIT_CODES } from './exit.js';
import { outliveReaders, printJson, tell } from './output.js';
import { addIntegrations, addProviders, addSenders } from './routing/commands.js';
import { addAnswers, addBatch, addSend } from './sending-commands.js';

// Each command is imported when it runs, so that `--help` does not wait for the server's code to load.
export function buildProgram(): Command {
  const program = new Command('textgate')
    .description('A self-hosted SMS backend. Settings come from the environment or a .env file.')
    .version(VERSION)
    // Without this, a text that starts with -V would be read as --version.
    .enablePositionalOptions()
    .exitOverride()
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText('after', EXIT_CODES);

  program
    .command('serve')
    .description('migrate, then run the API and the workers')
    .action(async () => (await import('./serve.js')).serve());

  program
    .command('migrate')
    .description('apply pending migrations and exit')
    .option('--json', 'print JSON')
    .action(async (options: object) => (await import('./migrate.js')).migrateCommand(options));

  addKeys(program.command('keys'));
  addOperators(program.command('operators'));
  addProviders(program.command('providers'));
  addSenders(program.command('senders'));
  addIntegrations(program.command('integrations'));
  addDbCommands(program);

  program
    .command('secret')
    .description('manage APP_SECRET')
    .command('reset')
    .description('go on with the present APP_SECRET, giving up what needs an earlier one')
    .action(async () => (await import('./secret.js')).resetCommand());

  program
    .command('doctor')
    .description('check the settings, database, providers and PUBLIC_URL, and print the webhook URLs')
    .option('--json', 'print JSON')
    .action(async (options: object) => {
      process.exitCode = await (await import('./doctor/doctor.js')).doctor(options);
    });

  addSend(program.command('send'));
  addBatch(program.command('batch'));
  addAnswers(program.command('answers'));

  program
    .command('mcp')
    .description('serve MCP on standard input and output, through a running server and with API_KEY')
    .option('--url <url>', 'the running server (default: from HOST and PORT)')
    .option(
      '--folder <path>',
      'the one folder that lists are read from and exports written to (default: none)',
    )
    .action(async (options: object) => (await import('./mcp.js')).serveMcp(options));
  return program;
}

function addOperators(operators: Command): void {
  const load = (): Promise<typeof import('./operators.js')> => import('./operators.js');
  operators.description('manage the staff who sign in to the dashboard, with or without a running server');
  operators
    .command('invite <email>')
    .description('add a person, and print the link that sets their password')
    .option('--name <name>', 'shown on their replies and in the audit trail (default: the address)')
    .option('--role <role>', 'admin, sender, agent or viewer (default: admin, or agent with --app)')
    .option('--app <app>', 'the name or id of the only app that they see')
    .option('--json', 'print JSON')
    .action(async (email: string, options: object) => (await load()).inviteOperator(email, options));
  operators
    .command('list')
    .description('list the operators')
    .option('--app <app>', "only this app's own staff")
    .option('--json', 'print JSON')
    .action(async (options: object) => (await load()).listOperators(options));
  operators
    .command('reset <email>')
    .description("void a person's password, second factor and sessions, and print a new link")
    .option('--json', 'print JSON')
    .action(async (email: string, options: object) => (await load()).resetOperator(email, options));
}

function addKeys(keys: Command): void {
  keys.description('manage API keys, with or without a running server');
  keys
    .command('create')
    .description('create a key and print it')
    .option('--name <name>', 'what the key is for')
    .option(
      '--scopes <scopes>',
      'send, read, otp or admin, separated by commas (default: admin, or send,read with --app)',
    )
    .option('--app <app>', 'the name or id of the app that it belongs to')
    .option('--expires-at <time>', 'when it stops working, such as 2030-01-01T00:00:00Z')
    .option('--json', 'print JSON')
    .action(async (options: object) => (await import('./keys.js')).createKey(options));
  keys
    .command('list')
    .description('list the keys')
    .option('--json', 'print JSON')
    .action(async (options: object) => (await import('./keys.js')).listKeys(options));
  keys
    .command('revoke <id>')
    .description('revoke the key with this id')
    .option('--json', 'print JSON')
    .action(async (id: string, options: object) => (await import('./keys.js')).revokeKey(id, options));
}

export async function runCli(argv: string[]): Promise<void> {
  outliveReaders();
  try {
    await buildProgram().parseAsync(argv);
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return;
    const { exitCode, code, message, members } = explain(error);
    if (argv.includes('--json')) printJson({ error: { code, detail: message, ...members } });
    process.exit(exitCode);
  }
}

/** Tells a person what went wrong, unless Commander has done so. */
function explain(error: unknown): CommandError {
  if (error instanceof CommanderError) return badInput(error.message.replace(/^error: /, ''));
  if (error instanceof CommandError) {
    tell(error.message);
    return error;
  }
  console.error(error instanceof StartupError ? error.message : error);
  return new CommandError(EXIT.failed, 'failed', error instanceof Error ? error.message : String(error));
}

const lostAt = (): Option =>
  new Option('--lost-at <time>', 'when the lost database last sent anything (default: now)');

function addDbCommands(program: Command): void {
  const db = program.command('db').description('back up, restore and move the database');
  db.command('dump <file>')
    .description('write the database to a SQL file, with or without a running server')
    .action(async (file: string) => (await import('./db.js')).dump(file));
  db.command('restore <file>')
    .description('load a dump into an empty database, then do as "db doubt" does')
    .option('--final', 'nothing ran after the dump was made, so send what was waiting')
    .addOption(lostAt().conflicts('final'))
    .action(async (file: string, options: object) => (await import('./db.js')).restore(file, options));
  db.command('doubt')
    .description('after a restore, mark as unknown what may have been sent since the backup')
    .addOption(lostAt())
    .action(async (options: object) => (await import('./db.js')).doubt(options));
  db.command('url')
    .description("print the database's URL, with its password, for psql or pg_dump")
    .action(async () => (await import('./db.js')).printUrl());
}
