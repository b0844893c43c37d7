/**
 * YAML with positions. A scalar stays the text that was written, and the reader gives it a type by where it stands:
 * an id of `007` or a default of `1.50` is never taken for a number.
 */
export type YamlNode = { readonly offset: number } & (
  | { readonly kind: 'null' }
  | {
      readonly kind: 'scalar';
      readonly text: string;
      readonly folds?: readonly Fold[];
      /** The offset of a comment that ends the scalar and looks like an SQL operator, such as `#>>`. */
      readonly cutAt?: number;
    }
  | { readonly kind: 'list'; readonly items: YamlNode[] }
  /** Keys and values in turn. */
  | { readonly kind: 'mapping'; readonly items: YamlNode[] }
);

/** A line that YAML joined to the one before. It starts `at` an index of the scalar's text, and at `offset` in the file. */
export interface Fold {
  readonly at: number;
  readonly offset: number;
}

const nulls = ['', '~', 'null', 'Null', 'NULL'];

/** A scalar without quotes. */
export function plainScalar(text: string, offset: number): YamlNode {
  return text.length <= 4 && nulls.includes(text) ? { kind: 'null', offset } : { kind: 'scalar', text, offset };
}

/** What a mapping has under a key. */
export function valueAt(node: YamlNode | undefined, key: string): YamlNode | undefined {
  if (node?.kind !== 'mapping') return undefined;
  const at = node.items.findIndex(
    (item, position) => position % 2 === 0 && item.kind === 'scalar' && item.text === key,
  );
  return at < 0 ? undefined : node.items[at + 1];
}
