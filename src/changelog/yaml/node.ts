/**
 * YAML with positions. A scalar stays the text that was written, and the reader gives it a type by where it stands:
 * an id of `007` or a default of `1.50` is never taken for a number.
 */
export type YamlNode = { readonly offset: number } & (
  | { readonly kind: 'null' }
  | { readonly kind: 'scalar'; readonly text: string }
  | { readonly kind: 'list'; readonly items: YamlNode[] }
  /** Keys and values in turn. */
  | { readonly kind: 'mapping'; readonly items: YamlNode[] }
);

const nulls = new Set(['', '~', 'null', 'Null', 'NULL']);

/** A scalar without quotes. */
export function plainScalar(text: string, offset: number): YamlNode {
  return text.length <= 4 && nulls.has(text) ? { kind: 'null', offset } : { kind: 'scalar', text, offset };
}
