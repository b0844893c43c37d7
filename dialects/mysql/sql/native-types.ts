import { familyOf, parseType } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import { tokenize } from '../../../src/sql/tokens.js';
import { lexicon } from './lexicon.js';
import { stringValue, text } from './strings.js';

/** A type's name, its arguments, and UNSIGNED or the ZEROFILL that implies it. */
export const typeParts =
  /^(\w+)(?:\s+(?:precision|varying))?(?:\s*\(((?:'(?:[^']|'')*'|[^')])*)\))?(\s*\b(?:unsigned|zerofill)\b)?/is;

/** The labels of an ENUM or the members of a SET. */
export function labelsOf(sql: string): string[] | undefined {
  if (!/^\s*(enum|set)\s*\(/i.test(sql)) return undefined;
  const strings = [...tokenize(sql, lexicon)].filter(({ kind }) => kind === 'quoted');
  return strings.map((token) => stringValue(token.text.slice(1, -1)));
}

export function isSpatial(sql: string): boolean {
  return /^(geom(etry)?(collection)?|(multi)?(point|linestring|polygon))\b/i.test(sql);
}

/** From other ways to write a type to the one that the catalog has. */
const synonyms: readonly [RegExp, string][] = [
  [/^integer\b/, 'int'],
  [/^bool(ean)?$/, 'tinyint(1)'],
  [/^(numeric|dec|fixed)\b/, 'decimal'],
  [/^decimal(?![\w(])/, 'decimal(10,0)'],
  [/^decimal\((\d+)\)/, 'decimal($1,0)'],
  [/^(real|double precision)\b/, 'double'],
  [/^char(acter)? varying\b/, 'varchar'],
  [/^character\b/, 'char'],
  [/^(char|binary|bit)$/, '$1(1)'],
  [/^(datetime|timestamp|time)\(0\)$/, '$1'],
  [/^geomcollection$/, 'geometrycollection'],
  [/ signed$/, ''],
  [/( unsigned)? zerofill$/, ' unsigned zerofill'],
  // The display widths that MariaDB prints for a type that was given none.
  [/^(?:(tinyint)\(4\)|(smallint)\(6\)|(mediumint)\(9\)|(int)\(11\)|(bigint)\(20\)|(year)\(4\))$/, '$1$2$3$4$5$6'],
  [/^(?:(tinyint)\(3\)|(smallint)\(5\)|(mediumint)\(8\)|(int)\(10\)|(bigint)\(20\))(?= unsigned$)/, '$1$2$3$4$5'],
];

/** A type as the catalog of either server would spell it. */
function spelling(sql: string): string {
  const labels = labelsOf(sql);
  if (labels) return `${/\w+/.exec(sql)?.[0].toLowerCase()}(${labels.map(text).join(',')})`;
  const compact = sql.trim().toLowerCase().replace(/\s+/g, ' ');
  return synonyms.reduce((type, [from, to]) => type.replace(from, to), compact.replace(/ ?([(,]) ?| (\))/g, '$1$2'));
}

/** Equal for types that store their values alike. MySQL keeps no display width, but for a boolean and ZEROFILL. */
export function typeKey(sql: string): string {
  const type = spelling(sql);
  return type === 'tinyint(1)' ? type : type.replace(/^(\w*int)\(\d+\)( unsigned)?$/, '$1$2');
}

/** One of MySQL's types as `hope.db` options say it. It has a `native` only if nothing else does. */
export function declarableType(sql: string): ColumnType {
  const type = spelling(sql);
  return ownType(type) ?? { ...kindOf(type), native: type };
}

const ownNames: Readonly<Record<string, string>> = {
  'tinyint(1)': 'BOOLEAN',
  longtext: 'CLOB',
  longblob: 'BLOB',
  datetime: 'TIMESTAMP(0)',
  'datetime(6)': 'TIMESTAMP',
  time: 'TIME(0)',
  'time(6)': 'TIME',
};
const sharedNames =
  /^((tinyint|smallint|int|bigint)( unsigned)?|double|date|json|(decimal|(var)?(char|binary)|(date)?time)\([\d,]+\))$/;

function ownType(type: string): ColumnType | undefined {
  const own = Object.hasOwn(ownNames, type) ? ownNames[type] : undefined;
  if (own !== undefined) return parseType(own);
  if (!sharedNames.test(type)) return undefined;
  return parseType(
    type
      .replace(/^int\b/, 'integer')
      .replace(/^datetime/, 'timestamp')
      .replace(/^binary.*/, '$& fixed'),
  );
}

/** What kind of value a native type holds. */
function kindOf(type: string): ColumnType {
  if (type === 'uuid') return { name: 'UUID' };
  if (/^inet[46]$/.test(type)) return { name: 'VARCHAR', length: 45 };
  const labels = labelsOf(type);
  if (labels) return { name: 'VARCHAR', length: Math.max(255, type.startsWith('set') ? labels.join().length : 0) };
  const nearest = nearestType(type) ?? { name: 'BLOB' };
  if (nearest.name === 'BIGINT' && /^bigint.* unsigned/.test(type)) return { ...nearest, unsigned: true };
  const places = familyOf(nearest) === 'timestamp' ? Number(/\d/.exec(type)?.[0] ?? 0) : 6;
  return places < 6 ? { ...nearest, timePrecision: places } : nearest;
}

/** The smallest of hope-db's types that holds the values of one of MySQL's. */
export function nearestType(sql: string): ColumnType | undefined {
  const [, word = '', size, unsigned] = typeParts.exec(sql) ?? [];
  const [first, second = 0] = size?.split(',').map(Number) ?? [];
  const name = word.toUpperCase();
  switch (name) {
    case 'BIT':
      return (first ?? 1) === 1 ? { name: 'BOOLEAN' } : { name: 'DECIMAL', precision: 20, scale: 0 };
    case 'TINYINT':
      return { name: first === 1 ? 'BOOLEAN' : unsigned ? 'SMALLINT' : 'TINYINT' };
    case 'SMALLINT':
    case 'YEAR':
      return { name: unsigned ? 'INTEGER' : 'SMALLINT' };
    case 'MEDIUMINT':
      return { name: 'INTEGER' };
    case 'INT':
    case 'INTEGER':
      return { name: unsigned ? 'BIGINT' : 'INTEGER' };
    case 'BIGINT':
      // As a DECIMAL it could not be auto-incremented, which is what most unsigned ones are for.
      return { name };
    case 'FLOAT':
    case 'REAL':
      return { name: 'DOUBLE' };
    case 'DECIMAL':
    case 'NUMERIC':
      return { name: 'DECIMAL', precision: first ?? 10, scale: second };
    case 'CHAR':
    case 'VARCHAR':
      return { name, length: first ?? 1 };
    case 'BINARY':
    case 'VARBINARY':
      return { name: 'VARBINARY', length: first ?? 1 };
    case 'ENUM':
      return { name: 'VARCHAR', length: 255 };
    case 'UUID':
      return { name: 'CHAR', length: 36 };
    case 'DATETIME':
    case 'TIMESTAMP':
      return { name: 'TIMESTAMP' };
    default:
      if (name.endsWith('TEXT') || name === 'SET') return { name: 'CLOB' };
      return name.endsWith('BLOB') ? { name: 'BLOB' } : parseType(name);
  }
}
