import type { Client, ClientConfig, Pool } from 'pg';
import { HopeDbError, messageOf, UsageError } from '../../../src/errors.js';
import { loadDriver } from '../../shared/driver/load.js';
import { codeOf } from '../../shared/driver/server-url.js';
import { secureContextOptions, type TlsWords, tlsHint, verifies } from '../../shared/driver/tls.js';
import { requireChannelBinding, UnboundLogin } from './channel-binding.js';
import { MigrationSession } from './client.js';
import { PostgresUrl } from './url.js';

const tlsWords: TlsWords = {
  verifyFull: 'sslmode=verify-full',
  verifyCa: 'sslmode=verify-ca',
  unverified: 'sslmode=no-verify',
  disable: 'sslmode=disable',
  ca: 'sslrootcert',
};

/** Opens a session from a `PostgresUrl`, or borrows one from the app's `pg.Pool`. */
export function openSession(source: object): Promise<MigrationSession> {
  if (!(source instanceof PostgresUrl)) return borrow(source);
  return connectWith(source, async (UrlClient) => {
    const client = new UrlClient();
    const session = new MigrationSession(client, () => client.end());
    await client.connect();
    return session;
  });
}

/**
 * Gives `open` a class of clients for the URL, and words its failure. Where the URL leaves TLS to the server, `open`
 * may be called a second time, so it must connect, and leave nothing behind if it cannot.
 */
export async function connectWith<Opened>(
  url: PostgresUrl,
  open: (UrlClient: new () => Client) => Promise<Opened>,
): Promise<Opened> {
  const { default: pg } = await loadDriver('pg', () => import('pg'));
  const attempt = async (isEncrypted: boolean): Promise<Opened> => {
    const config = { ...url.config, ...(isEncrypted ? tlsConfig(url) : { ssl: false }) };
    return open(
      class extends pg.Client {
        constructor() {
          super(config);
          if (url.channelBinding === 'require') requireChannelBinding(this.connection);
          // `pg` leaves the socket open when it is the one to give up on a login, as for want of a password.
          const close = (): unknown => this.connection.stream.destroy();
          this.connection.on('error', close);
          this.once('connect', () => this.connection.off('error', close));
        }
      },
    );
  };

  const { mode } = url.tls;
  const startsEncrypted = mode !== 'disable' && mode !== 'allow';
  try {
    return await attempt(startsEncrypted).catch(async (first: unknown) => {
      const mayRetry =
        mode === 'allow' ? wantsTls(first) : mode === 'prefer' && (lacksTls(first) || isTurnedAway(first));
      if (!mayRetry) throw first;
      return attempt(!startsEncrypted).catch((second: unknown) => {
        throw lacksTls(second) || (isTurnedAway(first) && isTurnedAway(second)) ? first : second;
      });
    });
  } catch (error) {
    throw url.failure(error, hintFor(url, error));
  }
}

function tlsConfig({ tls, channelBinding }: PostgresUrl): ClientConfig {
  const ssl = {
    ...secureContextOptions(tls),
    rejectUnauthorized: verifies(tls.mode),
    ...(tls.mode === 'verify-ca' && { checkServerIdentity: () => undefined }),
  };
  return { ssl, enableChannelBinding: channelBinding !== 'disable' };
}

/** By pg_hba.conf, which has separate rules for connections with and without TLS. */
function isTurnedAway(error: unknown): boolean {
  return codeOf(error) === '28000' && messageOf(error).includes('pg_hba.conf');
}

/** Poolers and proxies say so in words of their own. */
function wantsTls(error: unknown): boolean {
  return isTurnedAway(error) || /\b(SSL|TLS)\b.* required|connection is insecure/i.test(messageOf(error));
}

function lacksTls(error: unknown): boolean {
  return messageOf(error) === 'The server does not support SSL connections';
}

function hintFor(url: PostgresUrl, error: unknown): string | undefined {
  if (error instanceof UnboundLogin) {
    const without = url.amended('channel_binding=prefer', /^channelbinding$/);
    return `give the user a password and scram-sha-256 in pg_hba.conf, or do without with ${without}`;
  }
  if (url.tls.mode === 'disable' && wantsTls(error)) {
    return `if the server takes only TLS, use ${url.amended('sslmode=prefer', /^(use)?ssl(mode)?$/)}`;
  }
  return tlsHint(url, url.tls, error, tlsWords);
}

async function borrow(pool: object): Promise<MigrationSession> {
  requirePool(pool);
  try {
    const client = await pool.connect();
    return new MigrationSession(client, (discard) => client.release(discard));
  } catch (error) {
    throw new HopeDbError(`cannot get a connection from the pool: ${messageOf(error)}`);
  }
}

export function requirePool(pool: object): asserts pool is Pool {
  if (!('connect' in pool && 'totalCount' in pool)) throw new UsageError('the pool for PostgreSQL must be a pg.Pool');
}
