import type { SettingsReader } from './settings-reader.js';

/** A proxy's loopback is not this machine's, so these hosts are always called directly. */
const LOOPBACK = 'localhost,127.0.0.1,[::1]';
const EXPECTED = 'an http or https URL such as http://user:password@proxy.example.com:3128';

/** The proxy for calls to providers, in the form that undici takes. An empty URL means no proxy. */
export interface ProxySettings {
  httpProxy: string;
  httpsProxy: string;
  noProxy: string;
}

/** Undefined when every call is direct. */
export function readProxy(reader: SettingsReader): ProxySettings | undefined {
  // The lower-case name wins, as in curl.
  const spelling = (name: string): string => (reader.text(name.toLowerCase()) ? name.toLowerCase() : name);
  const exceptions = reader.list(spelling('NO_PROXY')) ?? [];
  if (exceptions.includes('*')) return undefined;
  const httpProxy = reader.parsed(spelling('HTTP_PROXY'), EXPECTED, proxyUrl) ?? '';
  const httpsProxy = reader.parsed(spelling('HTTPS_PROXY'), EXPECTED, proxyUrl) ?? httpProxy;
  return httpsProxy ? { httpProxy, httpsProxy, noProxy: [LOOPBACK, ...exceptions].join() } : undefined;
}

function proxyUrl(value: string): string | undefined {
  try {
    const url = new URL(value.includes('://') ? value : `http://${value}`);
    // undici decodes the login, and would throw on a stray percent sign.
    decodeURIComponent(`${url.username}:${url.password}`);
    return /^https?:$/.test(url.protocol) ? url.href : undefined;
  } catch {
    return undefined;
  }
}
