import type { HandWrittenSql } from '../model/schema.js';
import type { SqlSource } from './changelog.js';
import type { YamlCursor } from './yaml/cursor.js';
import { valueAt, type YamlNode } from './yaml/node.js';

/**
 * How the SQL of one change or rollback item was written, if it might not be read as it looks. Nothing is refused
 * here, since the changeset may have run already, and what is a comment depends on the engine.
 */
export function sqlSourcesOf({ file, node }: YamlCursor, { dbms, negative }: HandWrittenSql): SqlSource[] {
  return textsIn(node).flatMap(({ scalar, delimiter }): SqlSource[] => {
    const { text, folds = [], cutAt } = scalar;
    if (folds.length === 0 && cutAt === undefined && delimiter === undefined) return [];
    return [
      {
        text,
        dbms,
        negative,
        folds: folds.map(({ at, offset }) => ({ at, place: file.placeAt(offset) })),
        cutAt: cutAt === undefined ? undefined : file.placeAt(cutAt),
        delimiter: delimiter && { text: delimiter.text, place: file.placeAt(delimiter.offset) },
      },
    ];
  });
}

type Scalar = Extract<YamlNode, { kind: 'scalar' }>;

function textsIn(node: YamlNode | undefined, delimiter?: Scalar): { scalar: Scalar; delimiter?: Scalar }[] {
  if (!node || node.kind === 'null') return [];
  if (node.kind === 'scalar') return [{ scalar: node, delimiter }];
  if (node.kind === 'list') return node.items.flatMap((item) => textsIn(item, delimiter));
  const isWhole = scalarOf(valueAt(node, 'splitStatements'))?.text.toLowerCase() === 'false';
  return textsIn(valueAt(node, 'sql'), isWhole ? undefined : scalarOf(valueAt(node, 'endDelimiter')));
}

function scalarOf(node: YamlNode | undefined): Scalar | undefined {
  return node?.kind === 'scalar' ? node : undefined;
}
