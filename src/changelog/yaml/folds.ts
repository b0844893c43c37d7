import { getScalarValue, SCALAR_STYLE, type ScalarEvent } from 'js-yaml';
import type { Fold } from './node.js';

const marker = '\0line\0';

/**
 * The lines of a scalar that YAML joined to the line before. The scalar is decoded once more with a marker at the
 * start of each line, so that the rules of folding stay js-yaml's.
 */
export function foldsOf(source: string, scalar: ScalarEvent): Fold[] {
  if (scalar.style === SCALAR_STYLE.LITERAL_BLOCK || scalar.valueStart < 0) return [];
  const offsets: number[] = [];
  const marked = source
    .slice(scalar.valueStart, scalar.valueEnd)
    .replace(/\n[ \t]*(?=[^ \t\r\n])/g, (indent: string, at: number) => {
      offsets.push(scalar.valueStart + at + indent.length);
      return indent + marker;
    });
  if (offsets.length === 0) return [];

  const lines = getScalarValue(marked, { ...scalar, valueStart: 0, valueEnd: marked.length }).split(marker);
  let at = 0;
  return offsets.flatMap((offset, position) => {
    const before = lines[position] ?? '';
    at += before.length;
    const staysApart = before.slice(before.trimEnd().length).includes('\n') || at === 0;
    return staysApart ? [] : { at, offset };
  });
}
