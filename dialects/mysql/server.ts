import type { MysqlVariant } from './variant.js';

/** What a connection finds out about its server. A setting that the server lacks is off. */
export interface Server {
  readonly version: string;
  readonly requiresPrimaryKey?: boolean;
  readonly generatesPrimaryKey?: boolean;
}

/** A variant with the facts that plans need, some of which depend on the server's version and settings. */
export interface ServerVariant extends MysqlVariant {
  /** JSON is kept as it was written. Otherwise numbers become doubles, and a repeated key is dropped. */
  readonly storesJsonAsText: boolean;
  /** Against a page, CREATE TABLE counts text or bytes of up to 255 bytes in full, and not as `offPageBytes` at most. */
  readonly countsShortValuesInFull: boolean;
  readonly dropsColumnsInstantly: boolean;
  /** ADD COLUMN and DROP COLUMN stay instant beside DROP INDEX, a wider VARCHAR or another change of metadata. */
  readonly mixesInstantClauses: boolean;
  /** The setting that is on, and by which the server refuses to create or alter a table without a primary key. */
  readonly primaryKeySetting?: string;
  /** For that setting, a unique key on NOT NULL columns does as well. */
  readonly takesUniqueKeyAsPrimary: boolean;
  /** CREATE TABLE gives a table without a primary key an invisible one. */
  readonly generatesPrimaryKey: boolean;
  /** It takes DESC on a key, and builds an ascending one. Only a server that is connected is known to. */
  readonly ignoresDescending: boolean;
}

const known = new WeakMap<MysqlVariant, Map<string, ServerVariant>>();

/** Without a server, assumes the oldest supported version with its default settings. Equal facts give one object. */
export function onServer(variant: MysqlVariant, connected?: Server): ServerVariant {
  const server: Server = connected ?? { version: variant.oldestVersion };
  const isMysql = variant.name === 'mysql';
  const setting = isMysql ? 'sql_require_primary_key' : 'innodb_force_primary_key';
  const facts = {
    storesJsonAsText: !isMysql,
    countsShortValuesInFull: !isMysql,
    dropsColumnsInstantly: !isMysql || isAtLeast(server.version, '8.0.29'),
    mixesInstantClauses: !isMysql,
    primaryKeySetting: server.requiresPrimaryKey ? setting : undefined,
    takesUniqueKeyAsPrimary: !isMysql,
    generatesPrimaryKey: server.generatesPrimaryKey === true,
    ignoresDescending: !isMysql && connected !== undefined && !isAtLeast(server.version, '10.8'),
  };
  const [key, byFacts] = [JSON.stringify(facts), known.get(variant) ?? new Map<string, ServerVariant>()];
  const found = byFacts.get(key) ?? { ...variant, ...facts };
  known.set(variant, byFacts.set(key, found));
  return found;
}

/** A part that is no number, as in `8.0.mysql_aurora.3`, counts as late. `localeCompare` would take 10 ms to load its tables. */
export function isAtLeast(version: string, oldest: string): boolean {
  const parts = version.split('.');
  for (const [at, least] of oldest.split('.').map(Number).entries()) {
    const part = Number.parseInt(parts[at] || '0', 10);
    if (part !== least) return Number.isNaN(part) || part > least;
  }
  return true;
}
