import type { PulledColumn, PulledTable } from '../../../dialects/api/adoption.js';
import { groupBy } from '../../group-by.js';
import { keyOf } from '../../model/lookup.js';
import { upperSnakeCase } from '../../model/naming.js';
import { type Identifiers, wordsOf } from './identifiers.js';
import type { EnumModel } from './message-model.js';

/** A proto enum for each native one, by column. `typeNames` has given out the names in `messages`. */
export function enumsFor(
  tables: readonly PulledTable[],
  typeNames: Identifiers,
  messages: Iterable<string>,
): Map<PulledColumn, EnumModel> {
  const uses = tables.flatMap((table) =>
    table.columns.flatMap((column) => {
      const { native, values = [] } = column.enum ?? {};
      if (native === undefined) return [];
      return {
        table,
        column,
        native,
        key: keyOf({ ...table.name, name: native }),
        labels: values.map(({ name }) => name),
      };
    }),
  );
  // The values of an enum are in the scope around it: that of its message, or else of the package.
  const inPackage = new Set(messages);
  const inMessage = new Map<PulledTable, Set<string>>();
  const models = new Map<PulledColumn, EnumModel>();
  // A MySQL ENUM is named after its table and column, so `a_b.c` and `a.b_c` may differ under one name.
  const timesNamed = new Map<string, number>();
  for (const group of groupBy(uses, ({ key, labels }) => JSON.stringify([key, labels])).values()) {
    const [first] = group;
    if (!first) continue;
    const isShared = group.some(({ table }) => table !== first.table);
    const scope = isShared ? inPackage : (inMessage.get(first.table) ?? new Set(inPackage));
    if (!isShared) inMessage.set(first.table, scope);
    const times = (timesNamed.get(first.key) ?? 0) + 1;
    timesNamed.set(first.key, times);
    const native = times > 1 ? `${first.native}_${times}` : first.native;
    const name = typeNames.message(native);
    const model = { name, native, isShared, values: valuesOf(name, first.labels, scope.add(name)) };
    for (const { column } of group) models.set(column, model);
  }
  return models;
}

/** `PG_13` for `PG-13`. If one of the names is taken, they all start with the enum's. */
function valuesOf(enumName: string, labels: readonly string[], scope: Set<string>): EnumModel['values'] {
  const prefix = `${upperSnakeCase(enumName)}_`;
  const plainName = (label: string): string => wordsOf(label, label === '' ? 'empty' : 'value').toUpperCase();
  const needsPrefix = labels.some((label) => scope.has(plainName(label)));
  // protoc wants values to differ in more than underscores and that prefix.
  const essence = (name: string): string => name.replaceAll('_', '').replace(prefix.replaceAll('_', ''), '');
  const taken = new Set<string>();
  return labels.map((label) => {
    const wanted = (needsPrefix ? prefix : '') + plainName(label);
    let name = wanted;
    for (let attempt = 2; scope.has(name) || taken.has(essence(name)); attempt++) name = `${wanted}_${attempt}`;
    scope.add(name);
    taken.add(essence(name));
    return { name, label };
  });
}
