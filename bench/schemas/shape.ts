export type Kind = 'title' | 'label' | 'count' | 'serial' | 'flag' | 'price' | 'moment' | 'note';

export interface Column {
  readonly name: string;
  readonly kind: Kind;
}

/** Besides these, each table has an auto-increment `id`. */
export interface Table {
  readonly name: string;
  readonly columns: readonly Column[];
  readonly indexes: readonly { readonly name: string; readonly columns: readonly string[] }[];
  /** The table that its column `parentId` refers to, if it has one. */
  readonly parent?: string;
}

const kinds: readonly Kind[] = ['title', 'label', 'count', 'serial', 'flag', 'price', 'moment', 'note'];
const columns = [...kinds, ...kinds, ...kinds].slice(0, 19).map((kind, at) => ({ name: `${kind}${at}`, kind }));
const indexed = [['title0'], ['count2', 'serial3'], ['moment6']];

export const newColumn: Column = { name: 'added', kind: 'label' };

/** A table of 20 columns and 3 indexes. */
export function table(number: number): Table {
  const name = `t${number}`;
  return { name, columns, indexes: indexed.map((list, at) => ({ name: `${name}_index${at}`, columns: list })) };
}

export function tables(count: number): Table[] {
  return Array.from({ length: count }, (_, number) => table(number));
}

/** Chains of ten tables, in which each refers to the one before. */
export function relatedTables(count: number): Table[] {
  return tables(count).map((one, number) => (number % 10 === 0 ? one : { ...one, parent: `t${number - 1}` }));
}

export function withNewColumn(old: Table): Table {
  return { ...old, columns: [...old.columns, newColumn] };
}

/** Text files by their paths in a project. */
export type Sources = Record<string, string>;
