import type { PoolOptions, SslOptions } from 'mysql2';
import { UsageError } from '../../../src/errors.js';
import { choose, ServerUrl, spelling, UrlParameters } from '../../shared/driver/server-url.js';
import { contradiction, readTls, type Tls, type TlsMode } from '../../shared/driver/tls.js';

/** What mysql2 reads from a URL, besides the address and TLS. `debug` is left out, since it prints the login's packets. */
const driverParameters = `allowPublicKeyRetrieval authPlugins bigNumberStrings charset charsetNumber compress
  connectAttributes connectTimeout connectionLimit dateStrings decimalNumbers disableEval enableCleartextPlugin
  enableKeepAlive flags gracefulEnd idleTimeout insecureAuth jsonStrings keepAliveInitialDelay localAddress
  maxAllowedPacket maxIdle maxPreparedStatements multipleStatements namedPlaceholders nestTables noBackslashEscapes
  password1 password2 password3 passwordSha1 pipelining queueLimit resetOnRelease rowsAsArray serverPublicKey socketPath
  stringifyObjects supportBigNumbers timezone trace typeCast waitForConnections`;

/** The words of the `mysql` client, and then of libpq, MariaDB's connectors and Go's driver. */
const modes: Readonly<Record<string, TlsMode>> = {
  DISABLED: 'disable',
  PREFERRED: 'prefer',
  REQUIRED: 'require',
  VERIFY_CA: 'verify-ca',
  VERIFY_IDENTITY: 'verify-full',
  disable: 'disable',
  prefer: 'prefer',
  require: 'require',
  'verify-full': 'verify-full',
  trust: 'require',
  'skip-verify': 'require',
  true: 'verify-full',
  false: 'disable',
  1: 'verify-full',
  0: 'disable',
};
const weakestFirst: readonly TlsMode[] = ['disable', 'prefer', 'require', 'verify-ca', 'verify-full'];

/** mysql2's own `ssl`: its options as JSON, or the name of a set of CAs that it ships. */
type DriverSsl = SslOptions | string;

export class MysqlUrl extends ServerUrl {
  readonly #options: PoolOptions;
  readonly #tls: Tls;
  readonly #driverSsl: DriverSsl | undefined;

  constructor(text: string) {
    super(text);
    const { entries, ...parts } = this.#split(text.replace(/^jdbc:/i, ''));
    // By exact name, since mysql2's `connectTimeout` is in milliseconds and `connect_timeout` in seconds.
    const isDrivers = ([name]: readonly [string, string]): boolean => driverParameters.split(/\s+/).includes(name);
    const parameters = new UrlParameters(entries.filter((entry) => !isDrivers(entry)));
    const [user, password] = [parameters.take('user'), parameters.take('password')];
    const seconds = parameters.count('connect_timeout');
    this.#options = {
      host: parameters.orPart(parts.host, 'host'),
      port: Number.parseInt(parameters.orPart(parts.port, 'port'), 10),
      database: parameters.orPart(parts.database, 'database', 'dbname', 'schema', 'currentSchema'),
      user: parts.user || user,
      password: parts.password || password,
      socketPath: parameters.take('socket', 'socket_path', 'unix_socket')?.replace(/^\((.*)\)$/, '$1'),
      connectTimeout: seconds && seconds * 1000,
      connectionLimit: parameters.count('connection_limit'),
      // For mysql2 the first of a repeated parameter counts.
      ...Object.fromEntries(
        entries
          .filter(isDrivers)
          .reverse()
          .map(([name, value]) => [name, jsonOrText(value)]),
      ),
      charset: 'utf8mb4',
    };

    const ssl = readSsl(parameters.takeAll('ssl')[0]);
    this.#driverSsl = ssl.driverSsl;
    const mode = strongest([ssl.mode, ...modesOf(parameters)]);
    const tls = readTls(parameters, {
      mode,
      withCa: 'verify-ca',
      withOptions: 'require',
      // As the `mysql` client has it, a socket needs no TLS.
      byDefault: () => (this.#options.socketPath ? 'disable' : 'prefer'),
    });
    const hasOwnCa = typeof ssl.driverSsl === 'string' || ssl.driverSsl?.ca !== undefined;
    this.#tls = mode === 'verify-ca' && hasOwnCa ? { ...tls, mode } : tls;
    const options = Object.values({ ...tls.files, ...tls.context });
    if (typeof ssl.driverSsl === 'string' && (this.#tls.mode === 'verify-full' || options.some(Boolean))) {
      throw new UsageError("mysql2's named sets of CAs take no other settings for TLS, and check no host name", {
        hint: 'replace ssl=… with ssl-ca=FILE',
      });
    }
    this.settle(parameters);
  }

  /** All but TLS. */
  get options(): PoolOptions {
    return this.#options;
  }

  get tls(): Tls {
    return this.#tls;
  }

  get driverSsl(): DriverSsl | undefined {
    return this.#driverSsl;
  }

  #split(text: string) {
    try {
      const url = new URL(text);
      return {
        entries: [...url.searchParams],
        user: decodeURIComponent(url.username),
        password: decodeURIComponent(url.password),
        host: decodeURIComponent(url.hostname.replace(/^\[(.+)\]$/, '$1')),
        port: url.port,
        database: decodeURIComponent(url.pathname.slice(1)),
      };
    } catch (error) {
      throw this.failure(error);
    }
  }
}

function readSsl(text: string | undefined): { mode?: TlsMode; driverSsl?: DriverSsl } {
  if (!text) return {};
  const value = jsonOrText(text);
  if (value === null) return {};
  if (typeof value === 'object') return { mode: 'require', driverSsl: value };
  if (value === 'Amazon RDS') return { mode: 'require', driverSsl: value };
  if (!text.includes('{')) return { mode: choose('the URL parameter "ssl"', spelling(text), modes) };
  throw new UsageError('the URL parameter "ssl" is not valid JSON', {
    hint: 'quote the URL for the shell, or use ssl-mode=VERIFY_IDENTITY',
  });
}

function modesOf(parameters: UrlParameters): (TlsMode | undefined)[] {
  const named = parameters.takeAll('ssl-mode', 'tls').filter(Boolean);
  const isOn = parameters.flag('useSSL');
  const when = (isSet: boolean | undefined, mode: TlsMode): TlsMode | undefined => (isSet ? mode : undefined);
  return [
    ...named.map((word) => choose('the URL parameter "ssl-mode"', word, modes)),
    when(isOn === false, 'disable'),
    when(isOn, 'require'),
    when(parameters.flag('requireSSL'), 'require'),
    when(parameters.flag('trustServerCertificate') && isOn, 'require'),
    when(parameters.flag('verifyServerCertificate', 'ssl_verify_cert'), 'verify-ca'),
    when(parameters.flag('ssl-verify-server-cert', 'ssl_verify_identity'), 'verify-full'),
  ];
}

function strongest(asked: readonly (TlsMode | undefined)[]): TlsMode | undefined {
  const mode = weakestFirst.findLast((candidate) => asked.includes(candidate));
  if (mode !== 'disable' && asked.includes('disable')) throw contradiction();
  return mode;
}

function jsonOrText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
