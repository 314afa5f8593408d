import { serveStdio } from '@modelcontextprotocol/server/stdio';
import { Textgate } from '#client';
import { loadEnvironment } from '../config/env-file.js';
import { SettingsReader } from '../config/settings-reader.js';
import { readMcpMaxRecipients } from '../config/settings.js';
import { nodeTransport } from '../http/client-transport.js';
import { Folder } from '../mcp/folder.js';
import { createServer } from '../mcp/server.js';
import { badInput } from './exit.js';
import { tell } from './output.js';
import { explained } from './remote/failures.js';
import { findTarget } from './remote/target.js';

/** Standard output carries the protocol alone. */
export async function serveMcp(options: { url?: string; folder?: string }): Promise<void> {
  const target = findTarget(options);
  const reader = new SettingsReader(loadEnvironment());
  const maxRecipients = readMcpMaxRecipients(reader);
  reader.assertValid();
  const folder = options.folder === undefined ? undefined : await Folder.at(options.folder);
  if (options.folder !== undefined && !folder) throw badInput(`There is no folder ${options.folder}.`);

  const textgate = new Textgate({ baseUrl: target.url, apiKey: target.key, fetch: nodeTransport() });
  const key = await textgate.apiKeys.current().catch((error: unknown) => {
    throw explained(error, target, false);
  });
  serveStdio(() => createServer({ textgate, apiKey: target.key, key, maxRecipients, folder }));
  tell(`Serving MCP for ${target.url} with the key "${key.name}"${key.sandbox ? ', in the sandbox' : ''}.`);
}
