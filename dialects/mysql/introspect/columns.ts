import { familyOf } from '../../../src/model/column-type.js';
import type { ColumnDefault, ColumnType, KeyGeneration } from '../../../src/model/schema.js';
import type { CatalogColumn } from '../../api/catalog.js';
import { renderColumn } from '../sql/ddl.js';
import { namesIn } from '../sql/mentions.js';
import { quote, text } from '../sql/syntax.js';
import { nearestType, typeSql } from '../sql/types.js';
import type { MysqlVariant } from '../variant.js';
import { expressionSql, stringValue } from './expressions.js';
import { normalizeLiteral } from './normalize.js';
import type { ColumnRow } from './queries.js';

/** `check` is the CHECK in the column's own definition, which only MariaDB has. */
export function readColumn(row: ColumnRow, check: string | undefined, variant: MysqlVariant): CatalogColumn {
  const isJsonAlias = row.type === 'longtext' && check === `json_valid(${quote(row.name)})`;
  const nativeType = isJsonAlias ? 'json' : row.type;
  const type = nearestType(nativeType) ?? { name: 'BLOB' };
  const nullable = row.nullable === 'YES';
  const defaultSql = variant.reportsDefaultsAsSql ? defaultFromSql(row) : defaultFromValue(row, variant);
  const generated = generationOf(row, defaultSql);
  const value = defaultSql === undefined || generated ? undefined : parseDefault(defaultSql, type);

  const options = withoutUndefined({
    collation: isJsonAlias ? undefined : (row.collation ?? undefined),
    default: generated ? undefined : defaultSql,
    onUpdate: /on update (\w+(\(\d*\))?)/i.exec(row.extra)?.[1],
    generated: row.expression
      ? `AS (${expressionSql(row.expression, variant)}) ${/STORED/.test(row.extra) ? 'STORED' : 'VIRTUAL'}`
      : undefined,
    invisible: /INVISIBLE/.test(row.extra) ? 'INVISIBLE' : undefined,
    check: isJsonAlias ? undefined : check,
  });
  const nonDefault = withoutUndefined({
    collation: options.collation === variant.collation ? undefined : options.collation,
    // Without its text, which changes when a column is renamed.
    CHECK: options.check && 'set',
  });
  // CURRENT_TIMESTAMP is in the session's time zone, whereas hope-db's default for the current time is in UTC.
  const hasDeclarableDefault =
    options.default === undefined || value?.kind === 'literal' || (value && /utc_/i.test(options.default));
  const isDeclarable =
    withoutWidth(nativeType) === typeSql(type) && hasDeclarableDefault && !options.onUpdate && !options.generated;
  const definition =
    !isDeclarable &&
    renderColumn({
      type: nativeType,
      generated: options.generated,
      nullable: nullable ? undefined : false,
      default: options.default,
      onUpdate: options.onUpdate,
    });

  return {
    name: row.name,
    type,
    nullable,
    ...(value && { default: value }),
    ...(row.comment && { comment: row.comment }),
    ...(definition && { definition }),
    ...(generated && { generated }),
    nativeType,
    options,
    ...(Object.keys(nonDefault).length > 0 && { quirks: nonDefault }),
  };
}

function withoutUndefined(options: Readonly<Record<string, string | undefined>>): Record<string, string> {
  const given: Record<string, string> = {};
  for (const [name, value] of Object.entries(options)) if (value !== undefined) given[name] = value;
  return given;
}

function withoutWidth(nativeType: string): string {
  return (nativeType === 'tinyint(1)' ? nativeType : nativeType.replace(/int\(\d+\)$/, 'int')).toUpperCase();
}

function generationOf({ extra }: ColumnRow, defaultSql = ''): KeyGeneration | undefined {
  if (extra.includes('auto_increment')) return { strategy: 'identity' };
  const name = /^\(nextval\([^()]*\)\)$/.test(defaultSql) ? namesIn(defaultSql)[0] : undefined;
  return name === undefined ? undefined : { strategy: 'sequence', name };
}

const quoted = /^(?:_\w+)?'((?:[^'\\]|''|\\.)*)'$/s;
const number = /^-?[\d.]+(e[+-]?\d+)?$/;

function defaultFromSql({ default: sql }: ColumnRow): string | undefined {
  if (sql === null || sql === 'NULL') return undefined;
  return quoted.test(sql) || number.test(sql) || /^(current_timestamp\(\d?\)|[bx]'\w*')$/i.test(sql) ? sql : `(${sql})`;
}

/** MySQL gives a literal's value, and marks an expression with DEFAULT_GENERATED in EXTRA. */
function defaultFromValue({ default: value, extra, type }: ColumnRow, variant: MysqlVariant): string | undefined {
  if (value === null) return undefined;
  if (/^CURRENT_TIMESTAMP(\(\d\))?$/i.test(value) && /^(datetime|timestamp)/.test(type)) return value;
  if (extra.includes('DEFAULT_GENERATED')) return `(${expressionSql(value, variant)})`;
  return /^(bit|(var)?binary)/.test(type) && /^(b'|0x.)/.test(value) ? value : text(value);
}

const now = /^((utc_\w+|current_timestamp|now|curdate|curtime)(\(\d?\))?|concat\(utc_time\(6\),(_\w+)?'\+00:00'\))$/i;
const hex = /^(?:unhex\((?:_\w+)?'(\w*)'\)|(?:convert\(|_binary )?(?:x'(\w*)'|0x(\w+))(?: using utf8mb4\))?)$/i;

function parseDefault(defaultSql: string, type: ColumnType): ColumnDefault | undefined {
  const sql = defaultSql.replace(/^\((.*)\)$/s, '$1');
  if (now.test(sql)) return { kind: 'now' };

  const isBytes = familyOf(type) === 'bytes';
  const digits = hex.exec(sql)?.slice(1).join('');
  if (digits !== undefined) {
    return { kind: 'literal', value: Buffer.from(digits, 'hex').toString(isBytes ? 'hex' : 'utf8') };
  }
  const bits = /^b'([01]+)'$/.exec(sql)?.[1];
  const body = quoted.exec(sql)?.[1];
  const numeric = number.test(sql) ? sql : bits && String(BigInt(`0b${bits}`));
  const value = body === undefined ? numeric : stringValue(body);
  if (value === undefined) return undefined;
  return { kind: 'literal', value: isBytes ? Buffer.from(value).toString('hex') : normalizeLiteral(value, type) };
}
