import type { CodePoints } from './code-points.js';

/** A pattern, with its flags and named classes worked into its sets of characters. */
export type PatternNode =
  | { readonly kind: 'set'; readonly set: CodePoints }
  | { readonly kind: 'sequence' | 'choice'; readonly items: readonly PatternNode[] }
  | {
      readonly kind: 'repeat';
      readonly of: PatternNode;
      readonly min: number;
      readonly max: number;
      readonly lazy: boolean;
    }
  | { readonly kind: 'capture'; readonly of: PatternNode; readonly group: number }
  | { readonly kind: 'look'; readonly of: PatternNode; readonly opener: string }
  | { readonly kind: 'backreference'; readonly group: number }
  /** `$` is the very end, and `\Z` may also stand before a last line break. */
  | { readonly kind: 'anchor'; readonly at: '^' | '$' | '\\Z' | '\\b' | '\\B' };

export interface ParsedPattern {
  readonly root: PatternNode;
  /** Sets carry their own cases, but a backreference needs the flag of the whole expression. */
  readonly ignoresCase: boolean;
}

/** Java refuses the pattern too. */
export class InvalidPattern extends Error {}

/** The pattern has a meaning in Java that hope-db cannot give it. */
export class UnsupportedPattern extends Error {}

export function* nodesIn(node: PatternNode): Iterable<PatternNode> {
  yield node;
  if ('of' in node) yield* nodesIn(node.of);
  if ('items' in node) for (const item of node.items) yield* nodesIn(item);
}
