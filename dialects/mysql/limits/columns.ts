import { storedValues } from '../../../src/diff/enums.js';
import { columnOf, displayName } from '../../../src/model/lookup.js';
import type { Column, Table } from '../../../src/model/schema.js';
import type { ServerVariant } from '../server.js';
import { bytesPerCharacter, characterSetOf, isCollationName } from '../sql/collations.js';
import { inputsOf } from '../sql/column-order.js';
import { isAutoIncrement, sequenceOf } from '../sql/keys.js';
import { fourByteCharacters } from '../sql/syntax.js';
import { effectiveType } from '../sql/types.js';
import { characters, max, nameProblems, type ObjectProblem, objectNameProblems, over, problemIf } from './problems.js';

export function columnProblems(column: Column, table: Table, variant: ServerVariant): ObjectProblem[] {
  const label = `column ${column.name} of ${displayName(table.name)}`;
  const type = effectiveType(column);
  const sequence = sequenceOf(column, variant);
  const hint = `use type ${type.name.endsWith('BINARY') ? 'BLOB' : 'CLOB'}`;
  const length = 'length' in type && column.definition === undefined && type.native === undefined ? type.length : 0;
  const width = type.name === 'VARCHAR' ? bytesPerCharacter(column.collation) : 1;
  const longest = type.name.startsWith('VAR') ? Math.floor(65_532 / width) : 255;
  const tooLong = over(`${label} has a length of`, length, `as a ${type.name}`, longest, variant);
  const literal = column.default?.kind === 'literal' ? column.default.value : undefined;
  return [
    ...nameProblems(column.name, variant),
    ...(sequence === undefined ? [] : objectNameProblems({ name: sequence }, variant)),
    ...over(`the comment of ${label} has`, characters(column.comment), 'characters', max.columnComment, variant),
    ...tooLong.map((problem) => ({ ...problem, hint })),
    ...over(`${label} has`, 'scale' in type ? type.precision : 0, 'digits', 65, variant),
    ...over(`${label} has`, 'scale' in type ? type.scale : 0, 'decimal places', variant.maxScale, variant),
    ...problemIf(
      type.fixed && literal !== undefined && literal.length < 2 * length,
      `the default of ${label} is shorter than its ${length} bytes, and ${variant.title} would pad it`,
    ),
    ...problemIf(
      column.onUpdateNow && type.name !== 'TIMESTAMP',
      `${label} has on_update_now, which ${variant.title} has only for a timestamp`,
    ),
    ...(column.collation === table.collation ? [] : collationProblems(column.collation, label, variant)),
    ...enumProblems(column, label, variant),
    ...computationProblems(column, table, label, variant),
  ].map((problem) => ({ ...problem, column: column.name }));
}

export function collationProblems(
  collation: string | undefined,
  label: string,
  variant: ServerVariant,
): ObjectProblem[] {
  return problemIf(
    collation !== undefined && !isCollationName(collation),
    `${label} has the collation ${collation}, which is none of ${variant.title}'s`,
    'a name starts with its character set, as utf8mb4_general_ci does',
  );
}

/** The server would store each of these labels as another. */
function enumProblems({ enum: values, collation }: Column, label: string, { title }: ServerVariant): ObjectProblem[] {
  if (values?.native === undefined) return [];
  const labels = [...new Set(storedValues(values))];
  const folded = labels.map((it) => (collation?.toLowerCase().endsWith('_ci') ? it.toLowerCase() : it));
  const characterSet = characterSetOf(collation);
  const foreign = characterSet === 'latin1' ? /[^\0-\x7f\xa0-\xff€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]/ : /[^\0-\x7f]/;
  const faultOf = (it: string, position: number): string | undefined => {
    if (it.endsWith(' ')) return `ends in a space, which ${title} would drop`;
    if (it.search(fourByteCharacters) >= 0)
      return `has a character that ${title}'s catalog cannot hold, such as an emoji`;
    if (it.length > 255) return `has more than the 255 characters that ${title} allows`;
    if (['latin1', 'ascii'].includes(characterSet) && foreign.test(it))
      return `has a character that ${characterSet} lacks`;
    return folded.indexOf(folded[position] ?? '') < position ? `is the same as another under ${collation}` : undefined;
  };
  return labels.flatMap((it, position) => {
    const fault = faultOf(it, position);
    return problemIf(fault, `the label "${it}" of ${label} ${fault}`, 'change the label, or remove native_enum');
  });
}

function computationProblems(column: Column, table: Table, label: string, variant: ServerVariant): ObjectProblem[] {
  const { computed, nullable, name } = column;
  if (!computed) return [];
  const { title, hasRequiredComputedColumns } = variant;
  const isKey = table.primaryKey.includes(name);
  const numbered = inputsOf(column).find((input) => isAutoIncrement(columnOf(table, input), variant));
  return [
    ...problemIf(
      isKey && (computed.virtual || !hasRequiredComputedColumns),
      `${label} is ${hasRequiredComputedColumns ? 'virtual' : 'computed'}, and ${title} allows no such column in a primary key`,
    ),
    ...problemIf(
      !isKey && !nullable && !hasRequiredComputedColumns,
      `${label} is computed, and ${title} cannot make such a column NOT NULL`,
      'make it nullable, and add a check that it IS NOT NULL',
    ),
    ...problemIf(
      numbered,
      `${label} is computed from ${numbered}, which ${title} numbers only after it has computed a row`,
    ),
  ];
}
