import type { Transition } from '../../../src/diff/transition/transition.js';
import { HopeDbError } from '../../../src/errors.js';
import { familyOf } from '../../../src/model/column-type.js';
import { displayName } from '../../../src/model/lookup.js';
import type { Column, ObjectName, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { sequenceOf } from '../sql/keys.js';
import { qualify, quote, text } from '../sql/syntax.js';
import type { Flavor } from '../variant.js';
import type { Planning } from './context.js';

const counters = quote('hope_db_counters');

/** A column that starts to take its values from a sequence or a counter. */
interface Drawer {
  readonly table: Table;
  readonly column: Column;
  readonly hasRows: boolean;
}

export function createGenerators({ transition, flavor, dialect }: Planning): Step[] {
  const drawers = newDrawers(transition, flavor);
  const sequences = new Set(drawers.flatMap(({ table, column }) => sequenceIn(table.name, column, flavor) ?? []));
  const counterTable = `CREATE TABLE IF NOT EXISTS ${counters} (\n  \`name\` VARCHAR(255) NOT NULL PRIMARY KEY,\n  \`last_value\` BIGINT NOT NULL\n)`;
  return [
    ...[...sequences].map((name) => ({ sql: `CREATE SEQUENCE IF NOT EXISTS ${name}` })),
    ...(drawers.some(({ column }) => column.generated?.strategy === 'table')
      ? [{ sql: counterTable + dialect.sql.tableOptions }]
      : []),
  ];
}

/** Raises each generator past the keys that exist, and drops the sequences that no column uses any more. */
export function settleGenerators({ transition, flavor }: Planning): Step[] {
  const sequencesOf = (tables: Iterable<Table>): string[] =>
    [...tables].flatMap(({ name, columns }) => columns.flatMap((column) => sequenceIn(name, column, flavor) ?? []));
  const unused = new Set(sequencesOf([...transition.dropped, ...transition.altered.map(({ before }) => before)]));
  if (unused.size > 0) for (const name of sequencesOf(transition.after.tables())) unused.delete(name);
  const arriving = [...transition.created.map(({ table }) => table), ...transition.altered.map(({ after }) => after)];
  const usurper = arriving.find(({ name }) => unused.has(qualify(name)));
  if (usurper) {
    throw new HopeDbError(`table ${displayName(usurper.name)} takes the name of a sequence that is still in use`, {
      hint: 'take two steps: change the generator first, then name the table',
    });
  }
  return [
    ...newDrawers(transition, flavor).flatMap((drawer) => raise(drawer, flavor)),
    ...[...unused].map((name) => ({ sql: `DROP SEQUENCE IF EXISTS ${name}` })),
  ];
}

function raise({ table, column, hasRows }: Drawer, flavor: Flavor): Step[] {
  const subject = table.name;
  const key = familyOf(column.type) === 'integer' ? quote(column.name) : `CAST(${quote(column.name)} AS SIGNED)`;
  const highest = hasRows ? `(SELECT GREATEST(COALESCE(MAX(${key}), 0), 0) FROM ${qualify(subject)})` : '0';
  if (column.generated?.strategy === 'table') {
    const sql =
      `INSERT INTO ${counters} (\`name\`, \`last_value\`) VALUES (${text(column.generated.name)}, ${highest})\n` +
      `ON DUPLICATE KEY UPDATE \`last_value\` = GREATEST(\`last_value\`, ${highest})`;
    return [{ sql, subject, rowsOnly: true }];
  }
  if (!hasRows) return [];
  // SETVAL takes only a literal, and never lowers a sequence.
  const sql = [
    'BEGIN NOT ATOMIC',
    `  DECLARE hope_db_highest BIGINT DEFAULT ${highest};`,
    `  EXECUTE IMMEDIATE CONCAT(${text(`DO SETVAL(${sequenceIn(subject, column, flavor)}, `)}, hope_db_highest, ')');`,
    'END',
  ].join('\n');
  return [{ sql, subject }];
}

function newDrawers({ created, altered }: Transition, flavor: Flavor): Drawer[] {
  const generator = (table: Table, column: Column): string | undefined =>
    column.generated?.strategy === 'table' ? text(column.generated.name) : sequenceIn(table.name, column, flavor);
  const drawersOf = (table: Table, columns: readonly Column[], hasRows: boolean): Drawer[] =>
    columns.filter((column) => generator(table, column) !== undefined).map((column) => ({ table, column, hasRows }));
  return [
    ...created.flatMap(({ table }) => drawersOf(table, table.columns, false)),
    ...altered.flatMap(({ before, after, columns }) => {
      const same = columns.kept.filter((pair) => generator(before, pair.before) === generator(after, pair.after));
      return drawersOf(
        after,
        after.columns.filter((column) => !same.some((pair) => pair.after.name === column.name)),
        true,
      );
    }),
  ];
}

function sequenceIn(table: ObjectName, column: Column, flavor: Flavor): string | undefined {
  const name = sequenceOf(column, flavor);
  return name === undefined ? undefined : qualify({ ...table, name });
}
