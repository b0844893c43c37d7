// Types as a user writes them, in a `native_type` or a `column_definition`, and as the server prints them.
import type { ColumnType } from '../../../src/model/schema.js';
import { exactType, nearestType } from './types.js';

const printedNames = new Map(
  Object.entries({
    boolean: ['bool'],
    smallint: ['int2'],
    integer: ['int', 'int4'],
    bigint: ['int8'],
    real: ['float4'],
    'double precision': ['float8', 'float'],
    numeric: ['decimal', 'dec'],
    character: ['char'],
    'character varying': ['varchar', 'char varying'],
    'bit varying': ['varbit'],
    'time without time zone': ['time'],
    'time with time zone': ['timetz'],
    'timestamp without time zone': ['timestamp'],
    'timestamp with time zone': ['timestamptz'],
  }).flatMap(([printed, aliases]) => aliases.map((alias) => [alias, printed] as const)),
);

/** SQL for a name, in one spelling. The schemas that are usually on the search path are left out. */
export function plainName(sql: string): string {
  return sql
    .trim()
    .replace(/"(?:[^"]|"")*"|[^"]+/g, (part) =>
      part.startsWith('"')
        ? part.replace(/^"(?!char")([a-z_][a-z\d_]*)"$/, '$1')
        : part
            .toLowerCase()
            .replace(/\s+/g, ' ')
            .replace(/ ?([(,.[]) ?| (?=[)\]])/g, '$1'),
    )
    .replace(/^(public|pg_catalog)\./, '');
}

/** A type as the server prints it, so that two spellings of one type are equal. */
export function printedType(sql: string): string {
  const [, element = '', array] = /^(.*?)( array(?:\[\d*\])?|(?:\[\d*\])+)?$/s.exec(plainName(sql)) ?? [];
  if (array) return `${printedType(element)}[]`;
  const [size = ''] = /\([\d,]+\)/.exec(element) ?? [];
  const written = element.replace(size, '');
  const name = printedNames.get(written) ?? written;
  if (written === 'float' && size) return Number(size.slice(1, -1)) <= 24 ? 'real' : name;
  if (/^time(stamp)? with/.test(name)) return name.replace(' ', size === '(6)' ? ' ' : `${size} `);
  if (name === 'numeric') return name + size.replace(/^\((\d+)\)$/, '($1,0)');
  if (name === 'character' || name === 'bit') return name + (size || '(1)');
  return name === written ? element : name + size;
}

export function sameNativeType(a: string, b: string): boolean {
  return a === b || printedType(a) === printedType(b);
}

/** A type as options declare it. `holds` is the type under a domain, or under the domain of an array's items. */
export function declaredType(native: string, holds = native): ColumnType {
  const [printed, base] = [printedType(native), printedType(holds)];
  return ownType(printed) ?? { ...(ownType(base) ?? nearestOf(base)), native: printed };
}

/** The type that needs no `native_type`, if there is one. */
function ownType(printed: string): ColumnType | undefined {
  if (printed === 'uuid') return { name: 'UUID' };
  if (printed.endsWith('[]')) {
    const arrayOf = ownType(printed.slice(0, -2));
    return arrayOf && arrayOf.name !== 'JSON' ? { name: 'JSON', arrayOf } : undefined;
  }
  const [, name, places, zone] = /^(time\w*)\(([0-5])\)(.*)$/.exec(printed) ?? [];
  const type = exactType(places === undefined ? printed : `${name}${zone}`);
  return type && places !== undefined ? { ...type, timePrecision: Number(places) } : type;
}

function nearestOf(printed: string): ColumnType {
  if (!printed.endsWith('[]')) return nearestType(printed);
  const arrayOf = nearestType(printed.slice(0, -2));
  // A list of documents is no type of ours, so the client reads it as the server's text.
  return arrayOf.name === 'JSON' ? { name: 'CLOB' } : { name: 'JSON', arrayOf };
}

/** Whether the server can change one native type to the other without touching a row. */
export function widensInPlace(fromNative: string, toNative: string): boolean {
  const [from, to] = [ownType(printedType(fromNative)), ownType(printedType(toNative))];
  if (from?.timePrecision !== undefined) return from.name === to?.name && (to.timePrecision ?? 6) >= from.timePrecision;
  if (from?.name === 'VARCHAR') return to?.name === 'CLOB' || (to?.name === 'VARCHAR' && to.length >= from.length);
  return (
    from?.name === 'DECIMAL' && to?.name === 'DECIMAL' && to.scale === from.scale && to.precision >= from.precision
  );
}
