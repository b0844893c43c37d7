import type { Pair, TableEdit, Transition } from '../../../src/diff/transition/transition.js';
import type { Column, Table } from '../../../src/model/schema.js';

/** Names the sequence or counter that a column takes its keys from on one engine, if any. */
export type GeneratorOf = (table: Table, column: Column) => string | undefined;

/** A column that begins to take its keys from a generator, which must then be raised above those that it holds. */
export interface GeneratorStart {
  readonly table: Table;
  readonly column: Column;
  readonly generator: string;
  /** The generator that the column had before. */
  readonly previous?: string;
  /** The table and the column are new, or only the column, or neither. A column that moves is not new. */
  readonly isNew: 'table' | 'column' | 'neither';
}

/** `startsAgain` picks the columns that count as starting although their generator stays the same. */
export function generatorStarts<Edit extends TableEdit>(
  { created, altered }: Pick<Transition, 'created'> & { readonly altered: readonly Edit[] },
  generatorOf: GeneratorOf,
  startsAgain?: (edit: Edit, pair: Pair<Column>) => boolean,
): GeneratorStart[] {
  const starts: GeneratorStart[] = [];
  const add = (table: Table, column: Column, isNew: GeneratorStart['isNew'], previous?: string): void => {
    const generator = generatorOf(table, column);
    if (generator !== undefined && generator !== previous) starts.push({ table, column, generator, previous, isNew });
  };
  for (const { table } of created) for (const column of table.columns) add(table, column, 'table');
  for (const edit of altered) {
    const { before, after, columns } = edit;
    for (const column of columns.added) add(after, column, 'column');
    for (const pair of [...columns.kept, ...columns.movedIn]) {
      const source = 'source' in pair ? pair.source : before;
      add(after, pair.after, 'neither', startsAgain?.(edit, pair) ? undefined : generatorOf(source, pair.before));
    }
  }
  return starts;
}

/** The generators that the `old` tables use, in their order, and that no table uses after the transition. */
export function unusedGenerators(old: readonly Table[], transition: Transition, generatorOf: GeneratorOf): string[] {
  const unused = generatorsOf(old, generatorOf);
  const remove = (tables: readonly Table[]): void => {
    for (const generator of generatorsOf(tables, generatorOf)) unused.delete(generator);
  };
  remove(transition.altered.map((edit) => edit.after));
  // The whole schema is read only for a generator that the touched tables let go of.
  if (unused.size > 0) remove([...transition.after.tables()]);
  return [...unused];
}

export function generatorsOf(tables: readonly Table[], generatorOf: GeneratorOf): Set<string> {
  return new Set(tables.flatMap((table) => table.columns.flatMap((column) => generatorOf(table, column) ?? [])));
}
