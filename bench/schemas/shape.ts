/** What every tool is given, in terms of none of them. */

export type Scalar =
  'title' | 'label' | 'count' | 'serial' | 'flag' | 'price' | 'moment' | 'note' | 'ratio' | 'day' | 'data';

export interface Enum {
  readonly name: string;
  readonly values: readonly string[];
}

export type Field = { readonly name: string } & (
  | { readonly kind: Scalar }
  | { readonly kind: 'enum'; readonly of: Enum }
  | { readonly kind: 'reference'; readonly target: string; readonly inverse?: string }
);

export interface Index {
  readonly name: string;
  readonly columns: readonly string[];
  readonly unique?: boolean;
}

export interface View {
  readonly name: string;
  readonly columns: readonly string[];
  /** A left join along a reference, which brings the target's `title0`. */
  readonly join?: { readonly reference: string; readonly target: Pick<Table, 'name' | 'wires'> };
}

export type Wire = 'AUDITABLE' | 'DELETABLE' | 'TENANTABLE' | 'VERSIONABLE';

/** Besides these, each table has an auto-increment `id`. Its first field is `title0`. */
export interface Table {
  readonly name: string;
  readonly fields: readonly Field[];
  readonly wires: readonly Wire[];
  readonly indexes: readonly Index[];
  readonly view?: View;
}

/** Text files by their paths in a project. */
export type Sources = Record<string, string>;

export function enumsOf(tables: readonly Table[]): Enum[] {
  return [...new Set(tables.flatMap(({ fields }) => fields.flatMap((it) => (it.kind === 'enum' ? [it.of] : []))))];
}

export function targetsOf({ fields }: Table): string[] {
  return [...new Set(fields.flatMap((field) => (field.kind === 'reference' ? [field.target] : [])))];
}

export function withNewColumn(old: Table): Table {
  return { ...old, fields: [...old.fields, { name: 'added', kind: 'label' }] };
}
