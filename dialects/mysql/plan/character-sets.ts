import type { MovedColumn } from '../../../src/diff/transition/transition.js';
import { familyOf } from '../../../src/model/column-type.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { RowCheck } from '../../api/plan.js';
import { differs } from '../sql/cast.js';
import { characterSetOf } from '../sql/collations.js';
import { largeTypeBytes } from '../sql/native-misfit.js';
import { qualify, quote } from '../sql/syntax.js';
import { effectiveType, hasCollation } from '../sql/types.js';
import { isRetyped, valueAfter } from './columns.js';
import type { Planning } from './context.js';

/** Text that a declared collation's character set cannot hold, or that takes too many bytes in it for a TEXT. */
export function characterSetChecks({ transition, catalog, dialect }: Planning): RowCheck[] {
  function check(table: ObjectName, pair: MovedColumn): RowCheck[] {
    const { source, before, after } = pair;
    const type = effectiveType(after);
    if (after.computed || !hasCollation(type)) return [];
    const actual = before.collation === after.collation ? catalog?.column(source.name, before.name) : undefined;
    const characterSet = characterSetOf(after.collation ?? actual?.options?.collation);
    const [column, limit] = [quote(before.name), largeTypeBytes(type.native ?? '')];
    const value = valueAfter(pair, column, dialect);
    const stored = `CONVERT(${value} USING ${characterSet})`;
    const counting = (problem: string, condition: string): RowCheck => ({
      table,
      columns: [after.name],
      problem,
      sql: `SELECT COUNT(*) AS count FROM ${qualify(source.name)} WHERE ${column} IS NOT NULL AND ${condition}`,
    });

    const hadText = familyOf(before.type) === 'text' && before.definition === undefined;
    const mayLose =
      after.collation && characterSet !== 'utf8mb4' && !(hadText && characterSetOf(before.collation) === characterSet);
    const loses = differs(`CONVERT(${stored} USING utf8mb4)`, `CONVERT(${value} USING utf8mb4)`);
    // `misfit` counts the rows that have too many characters.
    const overflows = `CHAR_LENGTH(${stored}) <= ${limit} AND LENGTH(${stored}) > ${limit}`;
    return [
      ...(mayLose ? [counting(`hold a character that ${characterSet} does not have`, loses)] : []),
      ...(limit ? [counting(`do not fit the ${limit} bytes of a ${type.native}`, overflows)] : []),
    ];
  }

  const changes = (pair: MovedColumn): boolean => isRetyped(pair) || pair.before.collation !== pair.after.collation;
  return [
    ...transition.altered.flatMap(({ before, after, columns }) =>
      [...columns.kept.map((pair) => ({ ...pair, source: before })), ...columns.movedIn]
        .filter(changes)
        .flatMap((pair) => check(after.name, pair)),
    ),
    ...transition.created.flatMap(({ table, movedIn }) =>
      movedIn.filter(changes).flatMap((pair) => check(table.name, pair)),
    ),
  ];
}
