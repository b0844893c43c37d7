import type { Transition } from '../../../src/diff/transition/transition.js';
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
  readonly isNewTable: boolean;
}

export function generatorStarts({ created, altered }: Transition, generatorOf: GeneratorOf): GeneratorStart[] {
  const start = (table: Table, column: Column, isNewTable: boolean, previous?: string): GeneratorStart[] => {
    const generator = generatorOf(table, column);
    return generator === undefined || generator === previous
      ? []
      : [{ table, column, generator, previous, isNewTable }];
  };
  return [
    ...created.flatMap(({ table }) => table.columns.flatMap((column) => start(table, column, true))),
    ...altered.flatMap(({ before, after, columns }) => [
      ...columns.added.flatMap((column) => start(after, column, false)),
      ...columns.kept.flatMap((pair) => start(after, pair.after, false, generatorOf(before, pair.before))),
      ...columns.movedIn.flatMap((pair) => start(after, pair.after, false, generatorOf(pair.source, pair.before))),
    ]),
  ];
}

/** The generators that no column uses any more. Tables may share one, so it goes with the last of them. */
export function unusedGenerators({ altered, dropped, after }: Transition, generatorOf: GeneratorOf): string[] {
  const usedBy = (tables: Iterable<Table>): string[] =>
    [...tables].flatMap((table) => table.columns.flatMap((column) => generatorOf(table, column) ?? []));
  const unused = new Set(usedBy([...altered.map((edit) => edit.before), ...dropped]));
  for (const generator of usedBy(altered.map((edit) => edit.after))) unused.delete(generator);
  // The whole schema is read only for a generator that the touched tables let go of.
  if (unused.size > 0) for (const generator of usedBy(after.tables())) unused.delete(generator);
  return [...unused];
}
