import type { ClientConfig } from 'pg';
import { UsageError } from '../../../src/errors.js';
import { choose, ServerUrl, UrlParameters } from '../../shared/driver/server-url.js';
import { contradiction, readTls, type Tls, type TlsMode } from '../../shared/driver/tls.js';

const defaultConnectSeconds = 30;

/** What `pg` reads from a URL, besides the address and TLS. */
const driverParameters = [
  'application_name',
  'fallback_application_name',
  'options',
  'statement_timeout',
  'lock_timeout',
  'idle_in_transaction_session_timeout',
  'query_timeout',
  'client_encoding',
  'replication',
  'binary',
];

/** `pg` verifies under `require`, and URLs rely on that. Its word for libpq's `require` is `no-verify`. */
const modes: Readonly<Record<string, TlsMode>> = {
  disable: 'disable',
  allow: 'allow',
  prefer: 'prefer',
  'no-verify': 'require',
  require: 'verify-full',
  required: 'verify-full',
  'verify-ca': 'verify-ca',
  'verify-full': 'verify-full',
  true: 'verify-full',
  false: 'disable',
  1: 'verify-full',
  0: 'disable',
};

type ChannelBinding = 'disable' | 'prefer' | 'require';

export class PostgresUrl extends ServerUrl {
  /** Stands in for the default schema, as `--schema` does. */
  readonly schema: string | undefined;
  /** Whether a pooler shares the server's sessions among clients, if the URL says. */
  readonly pooler: boolean | undefined;
  readonly poolSize: number | undefined;
  readonly channelBinding: ChannelBinding;
  readonly #tls: Tls;
  readonly #config: ClientConfig;

  constructor(text: string) {
    super(text);
    const { parameters, ...parts } = this.#split(text.replace(/^jdbc:/i, ''));
    const port = parameters.take('port') ?? parts.port;
    const negotiation = parameters.choice(['sslnegotiation'], { postgres: 'postgres', direct: 'direct' } as const);
    this.#config = {
      user: parameters.take('user') ?? parts.user,
      password: parameters.take('password') ?? parts.password,
      host: parameters.take('host') ?? parts.host,
      port: port ? Number.parseInt(port, 10) : undefined,
      database: parameters.orPart(parts.database, 'database', 'dbname'),
      fallback_application_name: 'hope-db',
      keepAlive: true,
      connectionTimeoutMillis: (parameters.count('connect_timeout') ?? defaultConnectSeconds) * 1000,
      ...(negotiation && { sslnegotiation: negotiation }),
      ...Object.fromEntries(driverParameters.map((name) => [name, parameters.take(name)]).filter(([, value]) => value)),
    };
    this.schema = readSchema(parameters);
    this.pooler = parameters.flag('pooler', 'pgbouncer');
    this.poolSize = parameters.count('connection_limit') || undefined;
    const bindings = { disable: 'disable', prefer: 'prefer', require: 'require' } as const;
    this.channelBinding = parameters.choice(['channel_binding'], bindings) ?? 'disable';
    this.#tls = tlsOf(parameters, negotiation === 'direct', this.channelBinding);
    // These ask for nothing that `pg` does not do anyway.
    parameters.choice(['gssencmode'], { disable: true, prefer: true });
    parameters.choice(['sslsni'], { 1: true });
    parameters.take('sslcompression');
    this.settle(parameters);
  }

  get tls(): Tls {
    return this.#tls;
  }

  /** All but TLS. What is empty, `pg` takes from the PG* variables. */
  get config(): ClientConfig {
    return this.#config;
  }

  /** As `pg` does it, which allows spaces, a bare % and an empty host. */
  #split(text: string) {
    const isUnescaped = / |%[^a-f0-9]|%[a-f0-9][^a-f0-9]/i.test(text);
    try {
      const escaped = isUnescaped ? encodeURI(text).replace(/%25(\d\d)/g, '%$1') : text;
      const hasHost = URL.canParse(escaped);
      const url = new URL(hasHost ? escaped : escaped.replace('@/', '@host/'));
      return {
        parameters: new UrlParameters(url.searchParams),
        user: url.searchParams.get('user') || decodeURIComponent(url.username),
        password: url.searchParams.get('password') || decodeURIComponent(url.password),
        host: hasHost ? decodeURIComponent(url.hostname.replace(/^\[(.+)\]$/, '$1')) : '',
        port: url.port,
        database: decodeURI(url.pathname.slice(1)),
      };
    } catch (error) {
      throw this.failure(error);
    }
  }
}

/** Prisma's `schema`, JDBC's `currentSchema`, and the `search_path` of Go's drivers. */
function readSchema(parameters: UrlParameters): string | undefined {
  const paths = parameters.takeAll('currentSchema', 'search_path');
  if (paths.some((path) => /[,"$]/.test(path))) {
    throw new UsageError('the URL gives a search path, and hope-db takes the name of one schema', {
      hint: 'write schema=NAME, or give the whole path as options=-csearch_path%3DFIRST,SECOND',
    });
  }
  const names = new Set([...parameters.takeAll('schema'), ...paths]);
  if ([...names].some((name) => /^['`]|[",;]/.test(name))) {
    throw new UsageError('the schema in the URL has quotes or a list in its name', {
      hint: 'write schema=NAME, or name such a schema with --schema',
    });
  }
  if (names.size > 1) throw new UsageError('the URL names more than one schema', { hint: 'keep one schema=NAME' });
  // An unset variable leaves it empty, and falling back could then migrate the wrong schema.
  if (names.has(''))
    throw new UsageError('the schema in the URL is empty', { hint: 'name one, or remove the parameter' });
  return [...names][0];
}

function tlsOf(parameters: UrlParameters, isDirect: boolean, channelBinding: ChannelBinding): Tls {
  const factory = parameters.choice(['sslfactory'], {
    'org.postgresql.ssl.NonValidatingFactory': 'unverified',
    'org.postgresql.ssl.DefaultJavaSSLFactory': 'verified',
    'org.postgresql.ssl.LibPQFactory': 'libpq',
  });
  const asLibpq = parameters.flag('uselibpqcompat') || factory === 'unverified';
  const choices: typeof modes = asLibpq ? { ...modes, require: 'require' } : modes;
  const switched = parameters.choice<TlsMode>(
    ['ssl', 'useSSL'],
    factory === 'unverified' ? { ...choices, true: 'require' } : choices,
  );
  const isDemanded = parameters.flag('requiressl');
  const named = parameters.choice(['sslmode'], choices) ?? switched;
  const tls = readTls(parameters, {
    mode: named ?? (isDemanded || isDirect ? choices.require : undefined),
    withCa: 'verify-full',
    withOptions: 'verify-full',
    byDefault: () => choose('the environment variable PGSSLMODE', process.env.PGSSLMODE || 'allow', choices),
  });
  const needsTls = isDemanded || isDirect || channelBinding === 'require' || (switched && !isOptional(switched));
  if (!needsTls || !isOptional(tls.mode)) return tls;
  if (tls.mode === 'disable') throw contradiction();
  return { ...tls, mode: 'require' };
}

function isOptional(mode: TlsMode): boolean {
  return mode === 'disable' || mode === 'allow' || mode === 'prefer';
}
