import type { CheckOption } from '../../../proto/declarations.js';
import type { ModelReport } from '../../report.js';
import type { Check } from '../../schema.js';
import { resolveExpression } from '../expressions.js';
import { columnNames, type EntityFields, tableHolding } from '../field-lookup.js';
import { forEngines, type Wanted } from './wanted.js';

export function wantedCheck(option: CheckOption, entity: EntityFields, report: ModelReport): Wanted<Check> | undefined {
  if (!option.sql) return report.error(option.place, 'a check needs sql', 'write sql: "{field} > 0"');
  const expression = resolveExpression(option.sql, entity, report);
  const table = expression && tableHolding(expression.fields, entity, option.sql.place, report);
  if (!table) return undefined;
  // A column that is named without braces would be lost sight of when it is renamed or dropped.
  if (expression.fields.length === 0) {
    return report.error(option.sql.place, 'this check uses no field', 'write each field in braces, as in {price} > 0');
  }
  return {
    table: table.name,
    name: option.name?.value,
    place: (option.name ?? option).place,
    sql: expression.sql,
    columns: columnNames(expression.fields),
    ...forEngines(option.dbms),
  };
}
