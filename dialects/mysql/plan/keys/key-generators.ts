import type { Transition } from '../../../../src/diff/transition/transition.js';
import { HopeDbError } from '../../../../src/errors.js';
import { groupBy } from '../../../../src/group-by.js';
import { familyOf } from '../../../../src/model/column-type.js';
import { displayName } from '../../../../src/model/lookup.js';
import { countersTable } from '../../../../src/model/own-names.js';
import type { Column, Table } from '../../../../src/model/schema.js';
import type { Step } from '../../../api/plan.js';
import { oldTables } from '../../../shared/plan/context.js';
import { type GeneratorStart, generatorStarts, unusedGenerators } from '../../../shared/plan/key-generators.js';
import { thenRewrite } from '../../../shared/plan/rewrite-hint.js';
import { sequenceOf } from '../../sql/keys.js';
import { qualify, quote, text } from '../../sql/syntax.js';
import type { Planning } from '../context.js';

const counters = quote(countersTable);

/** Steps to run before and after the tables change. */
export function generatorSteps({ transition, variant, dialect }: Planning): { first: Step[]; last: Step[] } {
  const sequenceSql = (table: Table, column: Column): string | undefined => {
    const name = sequenceOf(column, variant);
    return name === undefined ? undefined : qualify({ ...table.name, name });
  };
  const generatorSql = (table: Table, column: Column): string | undefined =>
    column.generated?.strategy === 'table' ? text(column.generated.name) : sequenceSql(table, column);
  const starts = inColumnOrder(generatorStarts(transition, generatorSql, (_, pair) => 'source' in pair));
  const sequences = new Set(starts.flatMap((start) => (usesCounter(start) ? [] : start.generator)));
  const unused = unusedGenerators(oldTables(transition), transition, sequenceSql);
  const createCounters = `CREATE TABLE IF NOT EXISTS ${counters} (\n  \`name\` VARCHAR(255) NOT NULL PRIMARY KEY,\n  \`last_value\` BIGINT NOT NULL\n)`;
  return {
    first: [
      ...[...sequences].map((name) => ({ sql: `CREATE SEQUENCE IF NOT EXISTS ${name}` })),
      ...(starts.some(usesCounter) ? [{ sql: createCounters + dialect.sql.tableOptions }] : []),
    ],
    last: [...starts.flatMap(raisePastKeys), ...dropSequences(new Set(unused), transition)],
  };
}

/** Exported scripts hold each table's statements in this order. */
function inColumnOrder(starts: readonly GeneratorStart[]): GeneratorStart[] {
  const position = ({ table, column }: GeneratorStart) => table.columns.findIndex(({ name }) => name === column.name);
  const byTable = groupBy(starts, ({ table }) => table);
  return [...byTable.values()].flatMap((ofTable) => ofTable.sort((a, b) => position(a) - position(b)));
}

function usesCounter({ column }: GeneratorStart): boolean {
  return column.generated?.strategy === 'table';
}

function raisePastKeys(start: GeneratorStart): Step[] {
  const { table, column, generator, isNew } = start;
  const subject = table.name;
  const highest = isNew === 'table' ? '0' : highestKey(table, column);
  if (usesCounter(start)) {
    const sql =
      `INSERT INTO ${counters} (\`name\`, \`last_value\`) VALUES (${generator}, ${highest})\n` +
      `ON DUPLICATE KEY UPDATE \`last_value\` = GREATEST(\`last_value\`, ${highest})`;
    return [{ sql, subject, rowsOnly: true }];
  }
  return isNew === 'table' ? [] : [raiseSequence(table, column, generator)];
}

function highestKey(table: Table, column: Column): string {
  const key = familyOf(column.type) === 'integer' ? quote(column.name) : `CAST(${quote(column.name)} AS SIGNED)`;
  return `(SELECT GREATEST(COALESCE(MAX(${key}), 0), 0) FROM ${qualify(table.name)})`;
}

export function raiseSequence(table: Table, column: Column, sequence: string): Step {
  // SETVAL takes only a literal, and never lowers a sequence.
  const sql = [
    'BEGIN NOT ATOMIC',
    `  DECLARE hope_db_highest BIGINT DEFAULT ${highestKey(table, column)};`,
    `  EXECUTE IMMEDIATE CONCAT(${text(`DO SETVAL(${sequence}, `)}, hope_db_highest, ')');`,
    'END',
  ].join('\n');
  return { sql, subject: table.name };
}

function dropSequences(unused: ReadonlySet<string>, transition: Transition): Step[] {
  const tables = [...transition.created.map(({ table }) => table), ...transition.altered.map(({ after }) => after)];
  const clash = tables.find(({ name }) => unused.has(qualify(name)));
  if (clash) {
    throw new HopeDbError(`table ${displayName(clash.name)} takes the name of a sequence that is still in use`, {
      hint: thenRewrite('change only the generator now, and name the table in a later change'),
    });
  }
  return [...unused].map((name) => ({ sql: `DROP SEQUENCE IF EXISTS ${name}` }));
}
