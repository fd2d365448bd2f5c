import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { type ConnectionOptions, checkServerIdentity, createSecureContext } from 'node:tls';
import { fail, KoloError, messageOf, type SourceContext } from '../../plugin/index.js';
import type { Settings } from './params.js';

const DEFAULT_PORT = 9669;
const ADDRESS = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;

export interface Endpoint {
  readonly name: string;
  readonly host: string;
  readonly port: number;
  readonly tls: ConnectionOptions | undefined;
}

function signedTls(kind: 'ca' | 'self', parts: readonly string[], context: SourceContext): ConnectionOptions {
  const read = (index: number): Buffer | undefined => {
    const path = parts[index]?.trim();
    return path ? readFileSync(context.resolvePath(path)) : undefined;
  };
  const ca = read(0);
  if (!ca) throw new Error('it names no certificate');
  const trusted = new X509Certificate(ca);
  if (kind === 'ca') return { secureContext: createSecureContext({ ca, cert: read(1), key: read(2) }) };
  const key = read(1);
  return {
    secureContext: createSecureContext({ ca, ...(key && { cert: ca, key, passphrase: parts.slice(2).join(',') }) }),
    // The very certificate that the user named needs no matching host name.
    checkServerIdentity: (host, peer) => (peer.raw.equals(trusted.raw) ? undefined : checkServerIdentity(host, peer)),
  };
}

function tlsOf(settings: Settings, context: SourceContext): ConnectionOptions | undefined {
  const { sslSignType, caSignParam, selfSignParam, sslServerName } = settings;
  const kind = sslSignType ?? (caSignParam ? 'ca' : selfSignParam ? 'self' : undefined);
  if (!settings.enableGraphSSL) {
    if (!(caSignParam || selfSignParam || sslServerName) || settings.enableMetaSSL || settings.enableStorageSSL)
      return undefined;
    fail('invalid-option', 'TLS options are given, but the connection would not be encrypted', {
      hint: 'add enableGraphSSL="true"',
    });
  }
  const named = sslServerName ? { servername: sslServerName } : {};
  if (kind === undefined) return named;
  const option = `${kind}SignParam` as const;
  const given = settings[option] || fail('invalid-option', `sslSignType="${kind}" needs the option ${option}`);
  try {
    return { ...named, ...signedTls(kind, given.split(','), context) };
  } catch (error) {
    if (error instanceof KoloError) throw error;
    const form = kind === 'ca' ? 'ca.crt,client.crt,client.key' : 'server.crt,server.key,password';
    return fail('invalid-option', `cannot use ${option}: ${messageOf(error)}`, {
      hint: `give PEM files, as in "${form}"`,
    });
  }
}

export function endpointsOf(settings: Settings, context: SourceContext): Endpoint[] {
  const names = (settings.graphAddress ?? '')
    .split(',')
    .map((name) => name.trim())
    .filter(Boolean);
  const hint = 'give the graphd servers, as in graphAddress="graphd0:9669,graphd1:9669"';
  if (names.length === 0) {
    const reason = settings.metaAddress ? ': scanning storage through metaAddress is not supported' : '';
    fail('invalid-option', `the option graphAddress is missing${reason}`, { hint });
  }
  const tls = tlsOf(settings, context);
  return names.map((name, index) => {
    const [, bracketed, plain, digits] = ADDRESS.exec(name) ?? [];
    const [host, port] = [bracketed ?? plain, Number(digits ?? DEFAULT_PORT)];
    if (host === undefined || port < 1 || port > 65_535)
      fail('invalid-option', `address ${index + 1} of graphAddress is not a host and a port`, { hint });
    return { name: digits ? name : `${name}:${port}`, host, port, tls };
  });
}
