import type { CatalogColumn, CatalogTable } from '../../../dialects/api/catalog.js';
import { declarableGeneration } from '../../../dialects/shared/introspect/pull.js';
import { familyOf } from '../../model/column-type.js';
import type { WireField } from '../../model/entities/wires.js';
import type { Wire } from '../../model/entity.js';
import { snakeCase } from '../../model/naming.js';

export interface Wiring {
  readonly wires: readonly Wire[];
  readonly roles: ReadonlyMap<CatalogColumn, WireField>;
  /** Wires whose columns the table has, but somewhere else than the wire would put them. */
  readonly passedOver: readonly Wire[];
}

/**
 * Finds the wires whose columns a table has. A wire decides where its columns go, so it is taken only where that is
 * where they are, or where their comments prove that it made them.
 */
export function recogniseWires(table: CatalogTable, fields: readonly WireField[]): Wiring {
  const byName = new Map(table.columns.map((column) => [snakeCase(column.name), column]));
  const rest = [...table.columns];
  const wires: Wire[] = [];
  const passedOver: Wire[] = [];
  const roles = new Map<CatalogColumn, WireField>();

  const candidates = [...new Set(fields.map(({ wire }) => wire))].reverse().flatMap((wire) => {
    const own = fields.filter((field) => field.wire === wire);
    const pairs = own.flatMap((field) => {
      const column = byName.get(field.role);
      return column && canPlay(table, column, field) ? [{ column, field }] : [];
    });
    const isProven = pairs.every(({ column, field }) => column.comment === field.column.comment);
    return pairs.length === own.length ? [{ wire, pairs, isProven }] : [];
  });
  for (const { wire, pairs, isProven } of candidates) {
    const start = wire === 'IDENTIFIABLE' ? 0 : rest.length - pairs.length;
    if (!isProven && !pairs.every(({ column }, at) => rest[start + at] === column)) {
      if (wire !== 'IDENTIFIABLE') passedOver.unshift(wire);
      continue;
    }
    wires.unshift(wire);
    for (const { column, field } of pairs) {
      roles.set(column, field);
      rest.splice(rest.indexOf(column), 1);
    }
  }
  return { wires, roles, passedOver };
}

function canPlay(table: CatalogTable, column: CatalogColumn, { role, families }: WireField): boolean {
  if (role === 'id') return declarableGeneration(table, column) !== undefined;
  // A version that can be NULL could not be compared or counted up.
  const isUsable = role !== 'version' || !column.nullable;
  return isUsable && families.includes(familyOf(column.type)) && !table.primaryKey.includes(column.name);
}
