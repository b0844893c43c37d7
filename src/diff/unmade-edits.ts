import type { Diagnostic } from '../errors.js';
import { familyOf, formatType, maxLength } from '../model/column-type.js';
import type { Model } from '../model/entity.js';
import { parseLiteral } from '../model/literal.js';
import { displayName } from '../model/lookup.js';
import type { Column, ColumnType, Table } from '../model/schema.js';
import { spelledType } from '../model/spelled-type.js';
import { findClause, parseDefinition } from '../sql/column-definition.js';
import { same } from './equality.js';
import type { ColumnPair, Transition } from './transition/transition.js';

/**
 * An engine builds a column from its `column_definition` or `native_type`, so an edit beside an unchanged one would be
 * reported and never made. An edit that brings the options into line with that SQL is true already, and passes.
 */
export function unmadeEdits({ altered, created }: Transition, model: Pick<Model, 'placeOf'>): Diagnostic[] {
  const inTable = (table: Table, pairs: readonly ColumnPair[]): Diagnostic[] =>
    pairs.flatMap((pair) => {
      const { name, definition, type } = pair.after;
      const edit = definition === undefined ? besideNativeType(pair) : besideDefinition(pair, table);
      if (!edit) return [];
      const sql =
        definition === undefined
          ? `native_type is still "${type.native}"`
          : `column_definition is still "${definition}"`;
      return {
        severity: 'error',
        message: `${displayName(table.name)}.${name} would not ${edit}, since its ${sql}`,
        place: model.placeOf(table.name, { column: name }),
        hint: 'edit that too, or remove it and let the options say it all',
      };
    });
  return [
    ...altered.flatMap(({ after, columns }) => inTable(after, [...columns.kept, ...columns.movedIn])),
    ...created.flatMap(({ table, movedIn }) => inTable(table, movedIn)),
  ];
}

function besideDefinition({ before, after }: ColumnPair, { primaryKey }: Table): string | undefined {
  if (after.definition === undefined || before.definition !== after.definition) return undefined;
  const definition = parseDefinition(after.definition);
  const spelled = spelledType(definition.type);
  if (!same(before.type, after.type) && !(spelled && agrees(spelled, after.type)))
    return `become ${formatType(after.type)}`;

  const isRequired = definition.notNull || definition.serial || primaryKey.includes(after.name);
  if (before.nullable !== after.nullable && after.nullable === isRequired)
    return `become ${after.nullable ? 'nullable' : 'NOT NULL'}`;
  const written = findClause(definition, 'default')?.argument ?? '';
  return same(before.default, after.default) || isDefault(written, after) ? undefined : 'get its new default';
}

/** Beside a native type that hope-db does not know, the options only tell the client what it holds. */
function besideNativeType({ before: { type: before }, after: { type: after } }: ColumnPair): string | undefined {
  if (after.native === undefined || before.native !== after.native || same(before, after)) return undefined;
  const spelled = spelledType(after.native);
  const { native, ...wanted } = after;
  return spelled && familyOf(spelled) === familyOf(after) && !agrees(spelled, after)
    ? `become ${formatType(wanted)}`
    : undefined;
}

function agrees(spelled: ColumnType, type: ColumnType): boolean {
  // Any text type may hold JSON.
  if (familyOf(spelled) !== familyOf(type)) return familyOf(spelled) === 'text' && familyOf(type) === 'json';
  if (familyOf(type) === 'integer') return spelled.name === type.name;
  if ('precision' in spelled && 'precision' in type)
    return spelled.precision === Infinity || (spelled.precision === type.precision && spelled.scale === type.scale);
  return maxLength(spelled) === undefined || maxLength(spelled) === maxLength(type);
}

/** Without a `default_value`, the options claim nothing about the definition's DEFAULT. */
function isDefault(sql: string, { default: wanted, type }: Column): boolean {
  if (wanted?.kind !== 'literal') return wanted === undefined || /\b(now|current_|localtime)/i.test(sql);
  const [, quoted] = /^\(?'((?:[^']|'')*)'/.exec(sql) ?? [];
  return parseLiteral(quoted?.replaceAll("''", "'") ?? sql.replace(/[()]/g, ''), type) === wanted.value;
}
