import { keyOf } from '../../model/lookup.js';
import type { ObjectName, Table } from '../../model/schema.js';
import { type FileDialect, nameOf, tokensIn } from '../../sql/engine-text.js';
import type { Rename } from '../change.js';
import { named, type Scope, tableNamed } from './effect.js';

interface History {
  readonly names: readonly string[];
  /** From each name that a column has had, in lower case, to the one that it has now. */
  readonly columns: ReadonlyMap<string, string>;
}

const beforeTable = new Set(['TABLE', 'ON', 'ONLY', 'REFERENCES', '.']);
const beforePart = new Set(['CONSTRAINT', 'INDEX', 'KEY', 'TO']);

/** An entry keeps its text when a table or column is renamed, while what it made follows the rename. */
export class FormerNames {
  readonly #histories = new Map<string, History>();

  constructor(renames: readonly Rename[]) {
    for (const rename of renames) {
      const table = rename.kind === 'renameTable' ? rename.from : rename.table;
      const { names, columns } = this.#historyOf(table);
      if (rename.kind === 'renameTable') {
        this.#histories.delete(keyOf(table));
        this.#histories.set(keyOf(rename.to), { names: [...names, table.name.toLowerCase()], columns });
        continue;
      }
      const { from, to } = rename;
      const earlier = [...columns].map(([old, now]) => [old, now === from ? to : now] as const);
      this.#histories.set(keyOf(table), { names, columns: new Map([...earlier, [from.toLowerCase(), to]]) });
    }
  }

  /** The statement with today's names for those that nothing has now. A column is one of the table that was named last. */
  update(sql: string, dialect: FileDialect, scope: Scope): string {
    if (this.#histories.size === 0) return sql;
    const tokens = tokensIn(sql, dialect);
    let table: Table | undefined;
    const newNames = tokens.map((token, at) => {
      const [name, previous] = [nameOf(token, dialect), tokens[at - 1]?.key ?? ''];
      if (name === undefined || beforePart.has(previous)) return undefined;
      const present = beforeTable.has(previous) ? tableNamed({ name }, scope) : undefined;
      const owner = present ?? (beforeTable.has(previous) ? this.#formerly(name, scope) : undefined);
      table = owner ?? table;
      if (owner) return present ? undefined : owner.name.name;
      const isCall = token.kind === 'word' && tokens[at + 1]?.key === '(';
      if (!table || isCall || named(table.columns, name)) return undefined;
      return this.#historyOf(table.name).columns.get(name.toLowerCase());
    });
    return tokens.reduceRight((text, { start, end }, at) => {
      const name = newNames[at];
      return name === undefined ? text : text.slice(0, start) + quoted(name, dialect) + text.slice(end);
    }, sql);
  }

  #formerly(name: string, { tables }: Scope): Table | undefined {
    return tables.find((table) => this.#historyOf(table.name).names.includes(name.toLowerCase()));
  }

  #historyOf(table: ObjectName): History {
    return this.#histories.get(keyOf(table)) ?? { names: [], columns: new Map() };
  }
}

function quoted(name: string, dialect: FileDialect): string {
  if (dialect !== 'postgres') return `\`${name.replaceAll('`', '``')}\``;
  // PostgreSQL stores a name that has no lower-case letter in lower case.
  return `"${(/\p{Ll}/u.test(name) ? name : name.toLowerCase()).replaceAll('"', '""')}"`;
}
