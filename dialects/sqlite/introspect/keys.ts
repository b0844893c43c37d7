import type { ForeignKey, Index } from '../../../src/model/schema.js';
import type { UnmanagedPart } from '../../api/catalog.js';
import { caseless, sameIdentifier, sameIdentifiers, tokensOf } from '../sql/lexicon.js';
import { clausesOf, type TableText } from '../sql/table-text.js';
import { declareRules } from './declare-parts.js';
import { type ReportedForeignKey, writesChildRows } from './foreign-key-graph.js';
import { byName, foreignKeyName } from './normalize.js';
import type { IndexRow, SchemaRow } from './queries.js';

/** `others` have an expression, an order, a collation or a condition that a plain index lacks. */
export function catalogIndexes(
  table: string,
  text: TableText,
  rows: readonly IndexRow[],
  statements: readonly SchemaRow[],
) {
  const plain: Index[] = [];
  const others: (IndexRow & { sql: string; body: string })[] = [];
  for (const row of rows.filter(({ origin }) => origin !== 'pk')) {
    const listed: (string | null)[] = JSON.parse(row.columns);
    const columns = listed.filter((name) => name !== null);
    const kind = row.unique ? 'uniqueKey' : 'index';
    const sql = statements.find(({ name }) => name === row.name)?.sql;
    if (sql === undefined) {
      const clause = clausesOf(text).find(
        (unique) => unique.kind === 'unique' && sameIdentifiers(unique.columns, columns),
      );
      const name = clause?.name ?? ['UK', table, ...columns].join('_');
      const isTaken = [...rows, ...plain].some((other) => sameIdentifier(other.name, name));
      plain.push({ name: isTaken ? row.name : name, kind, columns });
      continue;
    }

    const body = sql.slice(tokensOf(sql).find(({ key }) => key === '(')?.start);
    const shape = /^\((?:n( ASC)?,)*n( ASC)?\)(?<amongLive> WHEREn IS NOT TRUE)?$/.exec(shapeOf(body));
    const amongLive = shape?.groups?.amongLive !== undefined;
    if (!shape || columns.length < listed.length || (amongLive && !row.unique)) others.push({ ...row, sql, body });
    else plain.push({ name: row.name, kind, columns, ...(amongLive && { amongLive }) });
  }
  return { plain: byName(plain), others: byName(others) };
}

/** The SQL with `n` for each name, and a space before each keyword. */
function shapeOf(sql: string): string {
  const keywords = ['ASC', 'WHERE', 'IS', 'NOT', 'TRUE'];
  return tokensOf(sql)
    .map(({ kind, key }) => (kind === 'symbol' ? key : keywords.includes(key) ? ` ${key}` : 'n'))
    .join('');
}

/**
 * `others` write to their rows other than by ON DELETE CASCADE, or lack target columns. `inFull` has each of `plain` with
 * its RESTRICT and its timing. `storedNames` is keyed by caseless name.
 */
export function catalogForeignKeys(
  table: string,
  text: TableText,
  foreignKeys: readonly ReportedForeignKey[],
  storedNames: ReadonlyMap<string, string>,
): { plain: ForeignKey[]; inFull: ForeignKey[]; others: UnmanagedPart[] } {
  const [plain, inFull, others]: [ForeignKey[], ForeignKey[], UnmanagedPart[]] = [[], [], []];
  for (const reported of foreignKeys) {
    const { columns, parent, parentColumns, onDelete, onUpdate } = reported;
    const [name, cascade] = [foreignKeyName(table, columns), onDelete === 'CASCADE'];
    const target = { name: storedNames.get(caseless(parent)) ?? parent };
    const key = { name, columns, target, targetColumns: parentColumns };
    const rules = columns.length === parentColumns.length ? declareRules(reported, clausesOf(text)) : undefined;
    const hasOtherAction = (!cascade && writesChildRows(onDelete)) || writesChildRows(onUpdate);
    if (hasOtherAction || !rules) {
      const declaration = rules && { declaration: { foreignKey: { ...key, ...rules } } };
      others.push({ kind: 'foreignKey', name, columns, create: [], ...declaration });
    } else {
      plain.push({ ...key, ...(cascade && { cascade }) });
      inFull.push({ ...key, ...rules });
    }
  }
  return { plain: byName(plain), inFull: byName(inFull), others };
}
