import type { DynamicModule } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { hasRealProvider, readProviderPlan, type ProviderPlan } from '../providers/provider-plan.js';
import { ENV_FILE, hasEnvFile, parseEnvFile } from './env-file.js';
import { SettingsReader, type Environment } from './settings-reader.js';
import { Settings } from './settings.js';

/** What `ConfigService<Configuration, true>` holds. */
export interface Configuration {
  settings: Settings;
  plan: ProviderPlan;
}

export interface LoadedConfiguration extends Configuration {
  configModule: DynamicModule;
}

/** Throws one error that names every bad setting. */
export function readSettings(environment: Environment): Configuration {
  const reader = new SettingsReader(environment);
  const plan = readProviderPlan(reader);
  const settings = new Settings(reader, plan.sandbox, hasRealProvider(plan));
  reader.assertValid();
  return { settings, plan };
}

/**
 * Runs before the application is made, because the settings decide which database and modules start.
 * `only` stands in for both the environment and `.env`.
 */
export async function loadConfiguration(only?: Environment): Promise<LoadedConfiguration> {
  let configuration!: Configuration;
  const configModule = await ConfigModule.forRoot({
    isGlobal: true,
    envFilePath: ENV_FILE,
    ignoreEnvFile: only !== undefined || !hasEnvFile(),
    parser: parseAndWarn,
    validate: (environment: Environment) => (configuration = readSettings(only ?? environment)),
    // Nothing that has not been validated can be read.
    skipProcessEnv: true,
  });
  return { ...configuration, configModule };
}

/** On standard error, as the log's own settings are not known yet. */
function parseAndWarn(bytes: Buffer): Record<string, string> {
  const { values, warnings } = parseEnvFile(bytes);
  for (const warning of warnings) console.error(`Warning: ${warning}`);
  return values;
}
