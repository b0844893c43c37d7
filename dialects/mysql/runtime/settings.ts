import type { PoolConnection } from 'mysql2';

type Variables = Readonly<Record<string, string>>;

/** Modes that change nothing in the client's own SQL or values. They stay, since the app's raw SQL may need them. */
const harmlessModes = new Set([
  'ANSI_QUOTES',
  'ERROR_FOR_DIVISION_BY_ZERO',
  'IGNORE_SPACE',
  'NO_AUTO_CREATE_USER',
  'NO_AUTO_VALUE_ON_ZERO',
  'NO_DIR_IN_CREATE',
  'NO_ENGINE_SUBSTITUTION',
  'NO_UNSIGNED_SUBTRACTION',
  'NO_ZERO_DATE',
  'NO_ZERO_IN_DATE',
  'ONLY_FULL_GROUP_BY',
  'PIPES_AS_CONCAT',
  'STRICT_ALL_TABLES',
  'STRICT_TRANS_TABLES',
  'TRADITIONAL',
]);

const always = (value: string) => (): string => value;

/** For each variable that changes values or which rows a statement reaches, the value that it must have. */
const required: Readonly<Record<string, (found: string, all: Variables) => string>> = {
  character_set_client: always('utf8mb4'),
  character_set_results: always('utf8mb4'),
  collation_connection: (found) => (found.startsWith('utf8mb4_') ? found : 'utf8mb4_general_ci'),
  time_zone: (found, all) => ((found === 'SYSTEM' ? all.system_time_zone : found) === 'UTC' ? found : '+00:00'),
  sql_mode(found) {
    const kept = found.split(',').filter((mode) => harmlessModes.has(mode));
    return [...kept, ...(kept.some((mode) => mode.startsWith('STRICT_')) ? [] : ['STRICT_ALL_TABLES'])].join(',');
  },
  autocommit: always('1'),
  completion_type: always('NO_CHAIN'),
  foreign_key_checks: always('1'),
  unique_checks: always('1'),
  sql_select_limit: always(String(2n ** 64n - 1n)),
  sql_safe_updates: always('0'),
  sql_auto_is_null: always('0'),
  div_precision_increment: (found) => String(Math.max(Number(found), 4)),
  // The rows that an update matched, and the key that a row violated, are read from messages.
  lc_messages: always('en_US'),
};

/** Too low on an ordinary server, so they are raised only for a statement that needs it. */
type Limit = 'group_concat_max_len' | 'sort_buffer_size';
const limits: readonly Limit[] = ['group_concat_max_len', 'sort_buffer_size'];

const names = [...Object.keys(required), ...limits, 'system_time_zone'];
// As bytes, which no character set converts. The LIMIT beats a sql_select_limit of 0.
const readSql = `select ${names.map((name) => `cast(concat(@@${name}) as binary)`).join(', ')} limit 1`;

/** How mysql2 encodes statements and decodes the names of columns. It does not always follow the session. */
interface DriverCharset {
  readonly charsetNumber: number | undefined;
  readonly clientEncoding: unknown;
}

const utf8mb4: DriverCharset = { charsetNumber: 45, clientEncoding: 'utf8' };
const leavesSettings =
  /^(?:[\s(]|\/\*\s(?:(?!\*\/).)*\*\/)*(?:select|insert|update|delete|replace|with|show|(?:set|start) transaction|begin(?!\s+not)|commit|rollback|savepoint|release)\b/is;

const byConnection = new WeakMap<PoolConnection, SessionSettings>();

/** One connection's variables. They are read once, and again only after a statement that may have changed them. */
export class SessionSettings {
  #known: { readonly values: Variables; readonly changes: Variables; readonly forGood?: true } | undefined;
  /** The values to put back. */
  #before: Variables = {};
  #now: Variables = {};
  #charsetBefore: DriverCharset | undefined;
  readonly #query: PoolConnection['query'];

  static of(connection: PoolConnection): SessionSettings {
    const settings = byConnection.get(connection) ?? new SessionSettings(connection);
    byConnection.set(connection, settings);
    return settings;
  }

  private constructor(private readonly connection: PoolConnection) {
    this.#query = connection.query.bind(connection);
    // mysql2 has no event for a statement, and asking the server before each use would double the round trips.
    for (const method of ['query', 'execute', 'prepare', 'changeUser', 'reset']) {
      const original: unknown = Reflect.get(connection, method);
      if (typeof original !== 'function') continue;
      Reflect.set(connection, method, (...parameters: unknown[]): unknown => {
        if (!this.isPlain(sqlOf(parameters[0]))) this.#known = undefined;
        return Reflect.apply(original, connection, parameters);
      });
    }
  }

  /** Whether the text is one statement that only reads or writes rows, or begins or ends a transaction. */
  isPlain(sql: string): boolean {
    return leavesSettings.test(sql) && !(this.connection.config.multipleStatements && /;\s*\S/.test(sql));
  }

  /** Whether they were applied for good, and nothing has changed them since. */
  get areSettled(): boolean {
    return this.#known?.forGood === true && this.#now === this.#known.values;
  }

  /** With `forGood`, on hope-db's own pool, `restore` does not undo it. */
  async apply(forGood: boolean): Promise<void> {
    this.#known ??= await this.#read();
    const { values, changes } = this.#known;
    const { connection } = this;
    this.#now = values;
    this.#charsetBefore = {
      charsetNumber: connection.config.charsetNumber,
      clientEncoding: Reflect.get(connection, 'clientEncoding'),
    };
    await this.#change(changes);
    this.#useCharset(utf8mb4);
    if (!forGood) return;
    this.#known = { values: this.#now, changes: {}, forGood: true };
    this.#before = {};
    this.#charsetBefore = undefined;
  }

  /** Raises a limit until `restore`. Tells whether it was lower. */
  async raise(limit: Limit, bytes: number): Promise<boolean> {
    const isLower = Number(this.#now[limit]) < bytes;
    if (isLower) await this.#change({ [limit]: String(bytes) });
    return isLower;
  }

  /** Gives a promise only where the server has to be told. */
  restore(): Promise<void> | undefined {
    const [before, charset] = [this.#before, this.#charsetBefore];
    this.#before = {};
    if (Object.keys(before).length > 0) return this.#send(setSql(before)).then(() => this.#useCharset(charset));
    this.#useCharset(charset);
    return undefined;
  }

  async #read(): Promise<{ values: Variables; changes: Variables }> {
    const [row = []] = await this.#send(readSql);
    // MariaDB prints a switch as ON or OFF.
    const printed = (raw: unknown): string => ({ ON: '1', OFF: '0' })[String(raw)] ?? String(raw ?? 'NULL');
    const values = Object.fromEntries(names.map((name, at) => [name, printed(row[at])]));
    const changes = Object.entries(required)
      .map(([name, requiredFor]) => [name, requiredFor(values[name] ?? '', values)] as const)
      .filter(([name, value]) => value !== values[name]);
    return { values, changes: Object.fromEntries(changes) };
  }

  async #change(changes: Variables): Promise<void> {
    const changed = Object.keys(changes);
    if (changed.length === 0) return;
    await this.#send(setSql(changes));
    this.#before = { ...Object.fromEntries(changed.map((name) => [name, this.#now[name] ?? ''])), ...this.#before };
    this.#now = { ...this.#now, ...changes };
  }

  #useCharset(charset: DriverCharset | undefined): void {
    if (!charset) return;
    this.connection.config.charsetNumber = charset.charsetNumber;
    Reflect.set(this.connection, 'clientEncoding', charset.clientEncoding);
  }

  #send(sql: string): Promise<unknown[][]> {
    return new Promise((resolve, reject) => {
      this.#query(
        { sql, rowsAsArray: true, nestTables: false, namedPlaceholders: false, typeCast: (_, next) => next() },
        (error, rows: unknown) => (error ? reject(error) : resolve(Array.isArray(rows) ? rows : [])),
      );
    });
  }
}

function sqlOf(statement: unknown): string {
  return String(typeof statement === 'object' && statement && 'sql' in statement ? statement.sql : statement);
}

/** The values are numbers and the server's own names, which have no quote or backslash. */
function setSql(variables: Variables): string {
  const literal = (value: string): string => (/^(\d+|NULL)$/.test(value) ? value : `'${value}'`);
  return `set ${Object.entries(variables)
    .map(([name, value]) => `@@session.${name} = ${literal(value)}`)
    .join(', ')}`;
}
