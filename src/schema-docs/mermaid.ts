import { displayName, keyOf } from '../model/lookup.js';
import type { Column, ObjectName, Schema, Table } from '../model/schema.js';
import { type DiagramLink, drawnColumns, keyMarks, linksOf } from './diagram-links.js';

/** Mermaid refuses a longer text. */
const maxCharacters = 50_000;
/** Neighbours are the first to be left out. */
const maxTables = 40;
const maxColumns = 24;

/**
 * An entity diagram in Mermaid's language, without a code fence. It never holds a backtick, `@` or `<`.
 * With `focus`, it draws those tables, and their neighbours with key columns only.
 */
export function mermaidDiagram(schema: Schema, { focus }: { focus?: readonly ObjectName[] } = {}): string {
  const links = linksOf(schema);
  const wanted = focus && new Set(focus.map(keyOf));
  const focused = new Set(schema.tables.filter(({ name }) => wanted?.has(keyOf(name)) ?? true));
  const near = links.filter(({ from, to }) => focused.has(from) || focused.has(to));
  const tables = [...new Set([...focused, ...near.flatMap(({ from, to }) => [to, from])])];

  function draw(count: number): string {
    const ids = new Map(tables.slice(0, count).map((table, position) => [table, `t${position}`]));
    const lines = [
      'erDiagram',
      ...[...ids].flatMap(([table, id]) => entityLines(table, id, focused.has(table))),
      ...near.flatMap((link) => linkLine(link, ids)),
      ...(tables.length > count ? [`  more["${tables.length - count} more not shown"]`] : []),
    ];
    const text = lines.join('\n');
    return text.length < maxCharacters || count === 0 ? text : draw(Math.floor(count / 2));
  }
  return draw(maxTables);
}

function entityLines(table: Table, id: string, inFull: boolean): string[] {
  const columns = drawnColumns(table).filter((column) => inFull || keyMarks(table, column).length > 0);
  const rows = columns.slice(0, maxColumns).map((column) => attribute(table, column));
  if (columns.length > maxColumns) rows.push(`more columns "${columns.length - maxColumns} not shown"`);
  const head = `  ${id}[${quoted(displayName(table.name))}]`;
  return rows.length > 0 ? [`${head} {`, ...rows.map((row) => `    ${row}`), '  }'] : [head];
}

/** Mermaid takes only a plain word for an attribute's name, so any other is simplified, with the original beside it. */
function attribute(table: Table, column: Column): string {
  const words = column.name.match(/[A-Za-z0-9\p{Script=Han}]+/gu)?.join('_') ?? '';
  const name = /^(?![PFU]K\b)[A-Z\u4e00-\u9fff]/i.test(words) ? words : `c_${words || 'column'}`;
  const original = name !== column.name && quoted(column.name);
  return [column.type.name, name, keyMarks(table, column).join(', '), original].filter(Boolean).join(' ');
}

function linkLine({ from, to, columns, kind, optional }: DiagramLink, ids: ReadonlyMap<Table, string>): string[] {
  if (!ids.has(from) || !ids.has(to)) return [];
  const line = `${optional ? '|o' : '||'}${kind === 'join' ? '..' : '--'}${kind === 'oneToOne' ? 'o|' : 'o{'}`;
  return [`  ${ids.get(to)} ${line} ${ids.get(from)} : ${quoted(columns.join(', '))}`];
}

/** Mermaid reads Markdown and HTML in labels, and obeys "direction TB" anywhere on a line. */
function quoted(text: string): string {
  const special = /[^\p{L}\p{N}_ ,]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|(?<=^|direction) /giu;
  return `"${text.replace(special, (character) => `#${character.codePointAt(0)};`)}"`;
}
