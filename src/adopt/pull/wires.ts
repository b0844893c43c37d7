import type { CatalogColumn, CatalogTable } from '../../../dialects/api/catalog.js';
import { declarableGeneration } from '../../../dialects/shared/introspect/pull.js';
import { familyOf } from '../../model/column-type.js';
import type { WireField } from '../../model/entities/wires.js';
import type { Wire } from '../../model/entity.js';
import { snakeCase } from '../../model/naming.js';
import type { MessageModel } from './message-model.js';

export type RecognisedWires = Pick<MessageModel, 'wires' | 'misplacedWires'> & { roles: Map<CatalogColumn, WireField> };

/**
 * Finds the wires whose columns a table has. A wire decides where its columns go, so it is used only if they are
 * in that position already, or if they have the comments that the wire gives them.
 */
export function recogniseWires(table: CatalogTable, fields: readonly WireField[]): RecognisedWires {
  const byName = new Map(table.columns.map((column) => [snakeCase(column.name), column]));
  const rest = [...table.columns];
  const wires: Wire[] = [];
  const misplacedWires: Wire[] = [];
  const roles = new Map<CatalogColumn, WireField>();

  const candidates = [...new Set(fields.map(({ wire }) => wire))].reverse().flatMap((wire) => {
    const own = fields.filter((field) => field.wire === wire);
    const pairs = own.flatMap((field) => {
      const column = byName.get(field.role);
      return column && canHaveRole(table, column, field) ? [{ column, field }] : [];
    });
    const hasWireComments = pairs.every(({ column, field }) => column.comment === field.column.comment);
    return pairs.length === own.length ? [{ wire, pairs, hasWireComments }] : [];
  });
  for (const { wire, pairs, hasWireComments } of candidates) {
    const start = wire === 'IDENTIFIABLE' ? 0 : rest.length - pairs.length;
    if (!hasWireComments && !pairs.every(({ column }, at) => rest[start + at] === column)) {
      if (wire !== 'IDENTIFIABLE') misplacedWires.unshift(wire);
      continue;
    }
    wires.unshift(wire);
    for (const { column, field } of pairs) {
      roles.set(column, field);
      rest.splice(rest.indexOf(column), 1);
    }
  }
  return { wires, roles, misplacedWires };
}

function canHaveRole(table: CatalogTable, column: CatalogColumn, { role, families }: WireField): boolean {
  if (role === 'id') return declarableGeneration(table, column) !== undefined;
  // A version that can be NULL could not be counted up, and one with no default is the application's to set.
  const isUsable = role !== 'version' || (!column.nullable && column.default !== undefined);
  if (role === 'tenant_id' && isEmptiedWithOthers(table, column)) return false;
  return (
    isUsable &&
    !column.computed &&
    !column.enum &&
    families.includes(familyOf(column.type)) &&
    !table.primaryKey.includes(column.name)
  );
}

/** The model refuses a key that would take a row from its tenant along with a reference. */
function isEmptiedWithOthers({ foreignKeys }: CatalogTable, { name }: CatalogColumn): boolean {
  return foreignKeys
    .filter(({ onDelete, onUpdate }) => onDelete === 'SET NULL' || onUpdate === 'SET NULL')
    .some(({ columns }) => columns.length > 1 && columns.includes(name));
}
