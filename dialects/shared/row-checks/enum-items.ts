import { enumMapping, enumRewrites, sharesEnum, storedValues } from '../../../src/diff/enums.js';
import type { Pair } from '../../../src/diff/transition/transition.js';
import { formatType, holdsAll, maxLength } from '../../../src/model/column-type.js';
import type { Column } from '../../../src/model/schema.js';
import type { Dialect } from '../../api/dialect.js';
import { hasItem, holdsOneOf, withItemsRenamed } from '../sql/enum-items.js';
import { jsonShapeFaults } from './json-shape.js';
import type { ValueFault } from './value-fault.js';

/** `valueFaults`, for a column that is an array of enums afterwards. */
export function enumItemFaults(pair: Pair<Column>, value: string, dialect: Dialect): ValueFault[] {
  const { before, after } = pair;
  const rewrites = enumRewrites(before, after);
  const renamed = withItemsRenamed(value, before.type, rewrites, dialect);
  const misfit = holdsAll(after.type, before.type)
    ? undefined
    : dialect.values.misfit(renamed, before.type, after.type);
  const faults = [
    ...(misfit ? [{ problem: `do not fit ${formatType(after.type)}`, condition: misfit }] : []),
    ...jsonShapeFaults(pair, value, dialect),
  ];

  if (!sharesEnum(before, after)) {
    const allowed = valuesOf(after).map((it) => dialect.sql.text(it));
    const array = misfit ? dialect.values.convert(value, before.type, after.type) : value;
    const outside = hasItem(array, (item) => `${item} NOT IN (${allowed.join(', ')})`, dialect);
    const condition = misfit ? `CASE WHEN ${misfit} THEN 1 = 0 ELSE ${outside} END` : outside;
    return [...faults, { problem: 'hold an item that is not in the enum', condition }];
  }

  const oneOf = (items: readonly string[], problem: string, array = value): ValueFault[] =>
    items.length > 0
      ? [{ problem: `${problem}: ${items.join(', ')}`, condition: holdsOneOf(array, before.type, items, dialect) }]
      : [];
  const [known, mapped] = [valuesOf(before), enumMapping(before, after).map(({ from }) => from)];
  const room = maxLength(after.type.arrayOf ?? after.type) ?? Infinity;
  const blanked = rewrites.map(({ from }) => ({ from, to: '' }));
  return [
    ...faults,
    ...oneOf(
      known.filter((item) => !mapped.includes(item)),
      'hold an item that is no longer in the enum',
    ),
    ...oneOf(
      rewrites.flatMap(({ from, to }) => ([...to].length > room ? from : [])),
      `hold an item whose new name does not fit ${formatType(after.type)}`,
    ),
    ...oneOf(
      rewrites.flatMap(({ to }) => (known.includes(to) ? [] : to)),
      'hold an item from outside the enum that another is about to become',
    ),
    ...oneOf(
      dialect.values.renameItems ? [] : blanked.map(({ from }) => from),
      'hold an item that cannot be renamed, since its JSON has a needless escape',
      withItemsRenamed(value, before.type, blanked, dialect),
    ),
  ];
}

/** An array holds a value's label, and a list that is no array its name. */
export function labelledItemFaults({ before, after }: Pair<Column>, value: string, dialect: Dialect): ValueFault[] {
  if (!before.type.arrayOf || before.field?.type !== after.field?.type) return [];
  const labels = before.enum?.values.flatMap(({ name, label = name }) => (label === name ? [] : label)) ?? [];
  if (labels.length === 0) return [];
  const problem = `hold a label, where a list that is no array holds names: ${labels.join(', ')}`;
  return [{ problem, condition: holdsOneOf(value, before.type, labels, dialect) }];
}

function valuesOf(column: Column): string[] {
  return column.enum ? storedValues(column.enum) : [];
}
