import type { KeyGeneration } from '../../../src/model/schema.js';
import type { CatalogColumn } from '../../api/catalog.js';
import { renderColumn } from '../sql/ddl.js';
import { namesIn } from '../sql/mentions.js';
import { nearestType } from '../sql/native-types.js';
import { quote, text } from '../sql/syntax.js';
import { typeSql } from '../sql/types.js';
import type { MysqlVariant } from '../variant.js';
import { number, parseDefault, quoted } from './defaults.js';
import { expressionSql } from './expressions.js';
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
