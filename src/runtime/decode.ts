/** A column of a result: the property that it becomes, and how. */
export interface Decoding {
  readonly name: string;
  decode(raw: unknown): unknown;
}

export type Row = Record<string, unknown>;

export type RowDecoder = (raw: readonly unknown[]) => Row;

export function rowDecoder(columns: readonly Decoding[]): RowDecoder {
  // Copies of one object share its V8 hidden class, which is far quicker than adding properties to each.
  const blank: Row = Object.fromEntries(columns.map(({ name }) => [name, null]));
  return (raw) => {
    const row = { ...blank };
    let index = 0;
    for (const column of columns) {
      const value = raw[index++];
      if (value !== null) row[column.name] = column.decode(value);
    }
    return row;
  };
}
