import { connect, type Socket } from 'node:net';
import type { Pool as CallbackPool, ConnectionOptions, PoolOptions } from 'mysql2';
import type { Pool } from 'mysql2/promise';
import { UsageError } from '../../../src/errors.js';
import { loadDriver } from '../../shared/driver/load.js';
import { codeOf } from '../../shared/driver/server-url.js';
import { secureContextOptions, type TlsWords, tlsHint, verifies } from '../../shared/driver/tls.js';
import { type Client, clientOver } from './client.js';
import { MysqlUrl } from './url.js';

const tlsWords: TlsWords = {
  verifyFull: 'ssl-mode=VERIFY_IDENTITY',
  verifyCa: 'ssl-mode=VERIFY_CA',
  unverified: 'ssl-mode=REQUIRED',
  disable: 'ssl-mode=DISABLED',
  ca: 'ssl-ca',
};
const tlsCapability = 0x800;

/** Connects to a URL, as text or as read, or borrows a connection from the app's mysql2 pool. */
export async function openClient(given: string | object): Promise<Client> {
  const source = typeof given === 'string' ? new MysqlUrl(given) : given;
  if (!(source instanceof MysqlUrl)) return borrow(source);
  const { createConnection } = await loadDriver('mysql2', () => import('mysql2/promise'));
  const driver = await connectWith(source, (options) => createConnection({ ...options, jsonStrings: true }));
  // The next statement reports a connection that was lost while idle.
  driver.on('error', () => undefined);
  return clientOver(driver, () => driver.end().catch(() => driver.destroy()));
}

/**
 * Gives `open` the driver's options for the URL, and words its failure. Where the URL only prefers TLS, `open` may be
 * called a second time, so it must connect, and leave nothing behind if it cannot.
 */
export async function connectWith<Opened>(
  url: MysqlUrl,
  open: (options: PoolOptions) => Promise<Opened>,
): Promise<Opened> {
  const { options, tls } = url;
  try {
    if (tls.mode === 'disable') return await open(options);
    const stream = ({ config }: { config: ConnectionOptions }): Socket => openSocket(config, tls.mode === 'prefer');
    return await open({ ...options, ssl: sslOf(url), stream }).catch((error: unknown) => {
      // An old server may offer only versions of TLS that Node.js refuses.
      if (tls.mode === 'prefer' && /^HANDSHAKE_.*SSL/.test(codeOf(error) ?? '')) return open(options);
      throw error;
    });
  } catch (error) {
    throw url.failure(error, hintFor(url, error));
  }
}

function sslOf({ tls, driverSsl }: MysqlUrl): ConnectionOptions['ssl'] {
  if (typeof driverSsl === 'string') return driverSsl;
  const ssl: object = {
    ...driverSsl,
    ...secureContextOptions(tls),
    rejectUnauthorized: verifies(tls.mode) || (driverSsl !== undefined && driverSsl.rejectUnauthorized !== false),
    verifyIdentity: tls.mode === 'verify-full' || Boolean(driverSsl?.verifyIdentity),
  };
  return ssl;
}

/** `config` is the driver's own for this one connection. */
function openSocket(config: ConnectionOptions, isTlsOptional: boolean): Socket {
  const { socketPath, host, port = 0, enableKeepAlive: keepAlive, keepAliveInitialDelay } = config;
  const socket = socketPath
    ? connect(socketPath)
    : connect({ host, port, noDelay: true, keepAlive, keepAliveInitialDelay });
  // Giving up and connecting again would count as an aborted connection, and servers log those and block hosts for them.
  if (isTlsOptional) {
    socket.once('data', (greeting: Buffer) => {
      if (lacksTls(greeting)) config.ssl = undefined;
    });
  }
  // mysql2 gives Node.js no name for an IP address, so the certificate would be checked against "localhost".
  return Object.assign(socket, { _host: host });
}

/** In a greeting of protocol 10, the capabilities come 13 bytes after the zero that ends the server's version. */
function lacksTls(greeting: Buffer): boolean {
  const at = greeting.indexOf(0, 5) + 14;
  return greeting[4] === 10 && at > 14 && at + 2 <= greeting.length && !(greeting.readUInt16LE(at) & tlsCapability);
}

function hintFor(url: MysqlUrl, error: unknown): string | undefined {
  const code = codeOf(error);
  const needsKey = code === 'PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED';
  // MariaDB 10 only denies access, as both engines do for a user with REQUIRE SSL.
  const mayWantTls = needsKey || code === 'ER_SECURE_TRANSPORT_REQUIRED' || code === 'ER_ACCESS_DENIED_ERROR';
  if (url.tls.mode === 'disable' && !url.options.socketPath && mayWantTls) {
    return `if this login needs TLS, use ${url.amended(tlsWords.unverified, /ssl|tls/)}`;
  }
  if (!needsKey) return tlsHint(url, url.tls, error, tlsWords);
  return `turn on TLS in the server, or on a network that you trust use ${url.amended('allowPublicKeyRetrieval=true')}`;
}

async function borrow(pool: object): Promise<Client> {
  if (!('getConnection' in pool)) throw new UsageError('the pool is not one that mysql2 made');
  const promised = 'promise' in pool ? (pool as CallbackPool).promise() : (pool as Pool);
  const driver = await promised.getConnection();
  // Hand-written SQL may have set anything in the session, so the pool gets a new one in its place.
  return clientOver(driver, async () => driver.destroy());
}
