import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface Certificate {
  key: string;
  cert: string;
}

/**
 * Self-signed certificates for loopback. A process that has `trustedFile` in NODE_EXTRA_CA_CERTS trusts `trusted`
 * and `misnamed`, which is for another host.
 */
export function useCertificates() {
  const folder = mkdtempSync(join(tmpdir(), 'textgate-certificates-'));
  const trustedFile = join(folder, 'trusted.pem');
  afterAll(() => rmSync(folder, { recursive: true }));

  const make = (name: string, host: string): Certificate | undefined => {
    const [key, cert] = [join(folder, `${name}.key`), join(folder, `${name}.crt`)];
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'.split(' ');
    const names = ['-subj', `/CN=${name}`, '-addext', `subjectAltName=${host}`];
    // Without openssl, `describeWith` skips the tests that need these.
    if (spawnSync('openssl', [...request, ...names, '-keyout', key, '-out', cert]).error) return undefined;
    return { key: readFileSync(key, 'utf8'), cert: readFileSync(cert, 'utf8') };
  };
  const trusted = make('trusted', 'IP:127.0.0.1');
  const misnamed = make('misnamed', 'DNS:other.example');
  writeFileSync(trustedFile, [trusted?.cert, misnamed?.cert].join(''));
  return { trustedFile, trusted, misnamed, unknown: make('unknown', 'IP:127.0.0.1') };
}
