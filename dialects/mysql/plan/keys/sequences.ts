// MariaDB writes the database's name into a default that uses a sequence, and cannot fill such a table under LOCK TABLES.
// So a dump of it does not restore. A key has that default only where AUTO_INCREMENT cannot do the work: where tables
// share the sequence. The sequence itself is always made, so the client need not know which it is.
import type { SchemaIndex, TableEdit, Transition } from '../../../../src/diff/transition/transition.js';
import type { Diagnostic } from '../../../../src/errors.js';
import { groupBy } from '../../../../src/group-by.js';
import { displayName, keyOf } from '../../../../src/model/lookup.js';
import type { Column, Table } from '../../../../src/model/schema.js';
import { namesIn } from '../../../../src/sql/names.js';
import type { CatalogTable } from '../../../api/catalog.js';
import type { Step } from '../../../api/plan.js';
import { newTables, oldTables } from '../../../shared/plan/context.js';
import { renderColumn } from '../../sql/ddl.js';
import { foldName, qualify, quote, text } from '../../sql/syntax.js';
import type { Planning } from '../context.js';
import { costOf } from '../cost.js';
import { raiseSequence } from './key-generators.js';

interface SequenceUse<Of extends Table = Table> {
  readonly table: Of;
  readonly column: Of['columns'][number];
  /** Quoted and qualified. */
  readonly sequence: string;
}

/**
 * The transition with AUTO_INCREMENT for the keys that have a sequence to themselves, and the steps for the tables that
 * it does not touch, but whose sequence begins or ceases to be shared.
 */
export function withAutoIncrement({ transition, catalog, variant }: Planning): {
  transition: Transition;
  steps: Step[];
} {
  const touched = usesIn([...oldTables(transition), ...newTables(transition)]);
  if (!variant.hasSequences || touched.length === 0) return { transition, steps: [] };
  const [before, after] = [usesBySequence(transition.before), usesBySequence(transition.after)];
  const isShared = (uses: typeof before, sequence = ''): boolean => (uses.get(sequence)?.length ?? 0) > 1;

  function edit(original: TableEdit): TableEdit {
    const [[old], [next]] = [usesIn([original.before]), usesIn([original.after])];
    const actual = old && catalog?.column(old.table.name, old.column.name);
    const wasShared = isShared(before, old?.sequence);
    // Unseen, the key may have either form. It is then restated if it leaves its sequence, which may be dropped.
    const hadDefault = actual
      ? actual.generated?.strategy !== 'identity'
      : wasShared || old?.sequence !== next?.sequence;
    // Taking AUTO_INCREMENT copies the table, so a key that was made with the default keeps it, and `drift` warns.
    const hasDefault = isShared(after, next?.sequence) || (actual?.generated?.strategy === 'sequence' && !wasShared);
    const [was, is] = [hadDefault ? same : autoIncrementing, hasDefault ? same : autoIncrementing];
    const { columns } = original;
    return {
      ...original,
      before: { ...original.before, columns: original.before.columns.map(was) },
      after: { ...original.after, columns: original.after.columns.map(is) },
      columns: {
        ...columns,
        added: columns.added.map(is),
        kept: columns.kept.map((pair) => ({ ...pair, before: was(pair.before), after: is(pair.after) })),
        movedIn: columns.movedIn.map((moved) => ({ ...moved, after: is(moved.after) })),
      },
    };
  }

  const created = transition.created.map((creation) => {
    const { table } = creation;
    if (isShared(after, usesIn([table])[0]?.sequence)) return creation;
    return { ...creation, table: { ...table, columns: table.columns.map(autoIncrementing) } };
  });
  const edited = new Set(newTables(transition).map(({ name }) => keyOf(name)));
  const steps = [...after].flatMap(([sequence, uses]) => {
    const shared = isShared(after, sequence);
    if (shared === isShared(before, sequence)) return [];
    return uses.flatMap((use) => [
      ...(shared && before.has(sequence) ? [raiseSequence(use.table, use.column, sequence)] : []),
      ...(edited.has(keyOf(use.table.name)) ? [] : [restateKey(use, shared)]),
    ]);
  });
  return { transition: { ...transition, created, altered: transition.altered.map(edit) }, steps };
}

/** One warning for each sequence that keeps a dump of the database from restoring. */
export function sequenceWarnings(tables: readonly CatalogTable[]): Diagnostic[] {
  return [...groupBy(usesIn(tables), ({ sequence }) => sequence)].map(([sequence, uses]) => {
    const keys = uses.map(({ table, column }) => `${displayName(table.name)}.${column.name}`).join(' and ');
    const statements = uses.map(({ table, column }) => {
      const parts = { type: column.nativeType, nullable: false, autoIncrement: true, comment: column.comment };
      return `ALTER TABLE ${qualify(table.name)} MODIFY ${quote(column.name)} ${renderColumn(parts)}`;
    });
    return {
      severity: 'warning',
      message: `the default of ${keys} uses sequence ${sequence}, so what mariadb-dump writes restores without those rows, and a copy takes its keys from this database`,
      hint:
        uses.length > 1
          ? 'give each of these tables a generator of its own'
          : `run this, which copies the table while writers wait: ${statements.join('')}`,
    };
  });
}

/** One warning for each sequence that hand-written SQL names although its one key may be AUTO_INCREMENT. */
export function idleSequenceWarnings(statements: readonly string[], schema: SchemaIndex): Diagnostic[] {
  const named = new Set(statements.flatMap((sql) => namesIn(sql.toLowerCase())));
  return [...usesBySequence(schema).values()].flatMap(([use, ...others]): Diagnostic[] => {
    const generated = use?.column.generated;
    if (!use || others.length > 0 || generated?.strategy !== 'sequence') return [];
    if (!named.has(generated.name.toLowerCase())) return [];
    const key = `${displayName(use.table.name)}.${use.column.name}`;
    const message = `hand-written SQL names sequence ${generated.name}, but a new MariaDB table numbers ${key} by AUTO_INCREMENT`;
    const hint = `to set the next key there, run ALTER TABLE ${qualify(use.table.name)} AUTO_INCREMENT = NUMBER`;
    return [{ severity: 'warning', message, hint }];
  });
}

function usesIn<Of extends Table>(tables: readonly Of[]): SequenceUse<Of>[] {
  return tables.flatMap((table) =>
    table.columns.flatMap((column) => {
      if (column.generated?.strategy !== 'sequence' || !isWholeKey(column, table)) return [];
      return [{ table, column, sequence: qualify({ ...table.name, name: column.generated.name }) }];
    }),
  );
}

/** The tenant that `distribute` puts after it does not count. */
function isWholeKey({ name }: Column, { primaryKey, distribution }: Table): boolean {
  return primaryKey[0] === name && (primaryKey.length === 1 || distribution === 'tenant');
}

function usesBySequence(schema: SchemaIndex) {
  return groupBy(usesIn([...schema.tables()]), ({ sequence }) => sequence);
}

function same(column: Column): Column {
  return column;
}

function autoIncrementing(column: Column): Column {
  return column.generated?.strategy === 'sequence' ? { ...column, generated: { strategy: 'identity' } } : column;
}

/** The catalog of an untouched table is not read, so the statement takes the key's type and comment from the server. */
function restateKey({ table, column, sequence }: SequenceUse, shared: boolean): Step {
  const { schema, name } = foldName(table.name);
  const generation = shared ? `DEFAULT (NEXT VALUE FOR ${sequence})` : 'AUTO_INCREMENT';
  const head = `ALTER TABLE ${qualify(table.name)} MODIFY COLUMN ${quote(column.name)} `;
  const sql = [
    'BEGIN NOT ATOMIC',
    '  DECLARE hope_db_statement TEXT CHARACTER SET utf8mb4 DEFAULT (',
    `    SELECT CONCAT(${text(head)}, COLUMN_TYPE, ${text(` NOT NULL ${generation} COMMENT `)}, QUOTE(COLUMN_COMMENT))`,
    `    FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = ${schema === undefined ? 'DATABASE()' : text(schema)}`,
    `    AND TABLE_NAME = ${text(name)} AND COLUMN_NAME = ${text(column.name)});`,
    '  EXECUTE IMMEDIATE hope_db_statement;',
    'END',
  ].join('\n');
  return { sql, subject: table.name, cost: costOf([shared ? 'catalog' : 'copy']) };
}
