import { runsOn } from '../../../src/model/lookup.js';
import type { Table } from '../../../src/model/schema.js';
import { splitStatements } from '../../../src/sql/split.js';
import type { UnmanagedPart } from '../../api/catalog.js';
import { caseless, columnsIn, lexicon, sameIdentifier, tokensOf, unquote } from '../sql/lexicon.js';
import { tableAt } from '../sql/mentions.js';
import { raise } from '../sql/raise.js';
import { text } from '../sql/syntax.js';
import { formatTable, type TableText } from '../sql/table-text.js';

// An exported script is planned without the catalog. It assumes that a table is as hope-db built it, and verifies
// that before a rebuild.

/** The indexes and triggers that a table's `liquibase` entries leave on it, worded as sqlite_schema stores them. */
export function scriptedParts(table: Table): UnmanagedPart[] {
  const statements = table.scripts
    .filter((script) => runsOn(script, 'sqlite'))
    .flatMap((script) =>
      script.statements
        .flatMap((sql) => splitStatements(sql, lexicon))
        .filter((sql) => !script.adopted?.includes(sql.trim())),
    );
  const parts = new Map<string, UnmanagedPart>();
  for (const sql of statements) {
    const tokens = tokensOf(sql);
    const head = /^(CREATE UNIQUE|CREATE|DROP) (INDEX|TRIGGER)( IF( NOT)? EXISTS)? /.exec(
      tokens.map(({ key }) => key).join(' '),
    );
    const nameToken = head && tokens[head[0].split(' ').length - 1];
    if (!head || !nameToken) continue;
    const name = unquote(nameToken);
    if (head[1] === 'DROP') parts.delete(caseless(name));
    else if (sameIdentifier(tableAt(tokens, tokens.findIndex(({ key }) => key === 'ON') + 1), table.name.name)) {
      const kind = head[2] === 'INDEX' ? 'index' : 'trigger';
      const create = [`${head[1]} ${head[2]} ${sql.slice(nameToken.start)}`];
      parts.set(caseless(name), { kind, name, columns: [...columnsIn(sql)], create });
    }
  }
  return [...parts.values()];
}

const keywords = ['CHECK', 'COLLATE', 'UNIQUE', 'REFERENCES', 'STRICT', 'WITHOUT'];

/** SQL that fails, naming the difference, if the table has more than `built` and `parts`, or lacks one of `parts`. */
export function requireAsBuilt(table: Table, built: TableText, parts: readonly UnmanagedPart[]): string {
  const name = text(table.name.name);
  const list = (things: readonly { name: string }[]): string => things.map((thing) => text(thing.name)).join(', ');
  const known = parts.flatMap(({ create }) => create.map(text)).join(', ');
  const definition = formatTable(table.name.name, built).toUpperCase();
  const mostUses = keywords.map((word) => `(${text(word)}, ${definition.split(word).length - 1})`).join(', ');
  const differences = [
    `SELECT 'lose ' || type || ' ' || name AS harm FROM sqlite_schema WHERE tbl_name = ${name} COLLATE NOCASE ` +
      `AND type <> 'table' AND sql IS NOT NULL AND name COLLATE NOCASE NOT IN (${list(table.indexes)}) AND sql NOT IN (${known})`,
    `SELECT 'lose column ' || name FROM pragma_table_xinfo(${name}) WHERE name COLLATE NOCASE NOT IN (${list(table.columns)})`,
    `SELECT 'lose a clause with ' || column1 FROM sqlite_schema, (VALUES ${mostUses}) WHERE name = ${name} COLLATE NOCASE ` +
      `AND length(sql) - length(replace(upper(sql), column1, '')) > column2 * length(column1)`,
    ...parts.map(
      (part) =>
        `SELECT ${text(`bring back ${part.kind} ${part.name}`)} WHERE ${text(part.name)} NOT IN (SELECT name FROM sqlite_schema)`,
    ),
  ];
  const message = `only "hope-db migrate" can rebuild ${table.name.name}, since this script would `;
  return `SELECT ${raise(message, 'harm')} FROM (\n  ${differences.join('\n  UNION ALL ')}\n)`;
}
