import { storedValues } from '../../../../src/diff/enums.js';
import { keyOf } from '../../../../src/model/lookup.js';
import type { ObjectName, Table } from '../../../../src/model/schema.js';
import { nativeType } from '../../sql/column-shape.js';
import { enumTypeOf } from '../../sql/names.js';
import { printedType } from '../../sql/native-types.js';

export interface EnumType {
  /** As stored. */
  readonly name: ObjectName;
  readonly labels: readonly string[];
}

interface TypesInUse {
  /** Those of native enums, by the keys of their names. */
  readonly declared: ReadonlyMap<string, EnumType>;
  /** Those that a `column_definition` or a `native_type` names, as the server prints them. */
  readonly namedInSql: ReadonlySet<string>;
}

export function typesIn(tables: Iterable<Table>): TypesInUse {
  const [declared, namedInSql] = [new Map<string, EnumType>(), new Set<string>()];
  for (const table of tables) {
    const own = typesOf(table);
    for (const type of own.declared) declared.set(keyOf(type.name), type);
    for (const name of own.namedInSql) namedInSql.add(name);
  }
  return { declared, namedInSql };
}

interface TableTypes {
  readonly declared: readonly EnumType[];
  readonly namedInSql: readonly string[];
}

/** Each segment of a run asks about every table, and all but a few are those of the segment before. */
const typesByTable = new WeakMap<Table, TableTypes>();

function typesOf(table: Table): TableTypes {
  const known = typesByTable.get(table);
  if (known) return known;
  const types = {
    declared: table.columns.flatMap((column) => {
      const name = enumTypeOf(table.name, column);
      return name && column.enum ? { name, labels: [...new Set(storedValues(column.enum))] } : [];
    }),
    namedInSql: table.columns
      .filter((column) => column.definition ?? column.type.native)
      .map((column) => printedType(nativeType(column)).replace(/\[\]$/, '')),
  };
  typesByTable.set(table, types);
  return types;
}
