// The ways to give rows a value for a column that is new and required, or becomes required. Not each suits every column.
import type { RowCheck } from '../../../dialects/api/plan.js';
import { canFill, fillablesOf } from '../../diff/fills/requests.js';
import type { Transition } from '../../diff/transition/transition.js';
import { displayName, sameName } from '../../model/lookup.js';
import type { Column, Table } from '../../model/schema.js';
import type { Finding } from '../report.js';
import { eitherOf, finding, writeAgain } from '../rules.js';

export function mayFail(check: RowCheck, transition: Transition): Finding {
  const { table, columns, problem } = check;
  const message = `${displayName(table)} (${columns.join(', ')}), if any rows ${problem}`;
  const advice = check.lacksValues || check.findsNulls ? eitherOf(waysToValues(check, transition)) : '';
  return finding('may-fail', message, { table, column: columns.at(-1), ...(advice && { advice }) });
}

function waysToValues({ table, columns, lacksValues }: RowCheck, transition: Transition): string[] {
  const found = fillablesOf(transition).find((it) => sameName(it.table.name, table) && it.column.name === columns[0]);
  const isFillable = found && canFill(found.column) && (!found.old || canFill(found.old));
  return [
    !lacksValues && 'Correct such rows first.',
    isFillable && `Give the rows a value: ${writeAgain} with --fill TABLE.COLUMN=SQL.`,
    isFillable && suitsDefault(found.table, found.column) && `Give the column a default, then ${writeAgain}.`,
    lacksValues && !isFillable && `Let the column be nullable at first, then ${writeAgain}.`,
  ].filter((way) => typeof way === 'string');
}

/**
 * Whether one value can serve every row. It would repeat in a key, and give all rows one tenant or one parent. A column
 * with a definition or a generator takes no default from its options.
 */
export function suitsDefault({ primaryKey, indexes, foreignKeys }: Table, column: Column): boolean {
  const keys = [...indexes.filter(({ kind }) => kind !== 'index'), ...foreignKeys].flatMap(({ columns }) => columns);
  const isInKey = [...primaryKey, ...keys].includes(column.name);
  return !isInKey && column.role !== 'tenant_id' && column.definition === undefined && !column.generated;
}

export function mayBeNullable({ primaryKey, distribution }: Table, { name, role }: Column): boolean {
  return !primaryKey.includes(name) && !(distribution === 'tenant' && role === 'tenant_id');
}
