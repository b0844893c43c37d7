import { randomUUID } from 'node:crypto';
import { type DumpOptions, dump, type Node } from 'js-yaml';

/** js-yaml chooses a text's style with regular expressions that overflow the stack at about a million characters. */
const longestText = 500_000;

/** js-yaml's `dump` for texts of any length. A long one is written in double quotes, in the place of a marker. */
export function dumpLongTexts(data: unknown, options: DumpOptions): string {
  const marker = `text-${randomUUID()}-`;
  const texts: string[] = [];
  function mark(node: Node): void {
    if (node.kind === 'mapping') for (const { value } of node.items) mark(value);
    if (node.kind === 'sequence') node.items.forEach(mark);
    if (node.kind === 'scalar' && node.value.length > longestText) node.value = marker + (texts.push(node.value) - 1);
  }
  const yaml = dump(data, {
    ...options,
    transform: (documents) => {
      options.transform?.(documents);
      for (const { contents } of documents) if (contents) mark(contents);
    },
  });
  if (texts.length === 0) return yaml;
  return yaml.replace(new RegExp(`${marker}(\\d+)`, 'g'), (_, index: string) =>
    doubleQuoted(texts[Number(index)] ?? ''),
  );
}

/** A JSON string is YAML, but for some characters that YAML wants escaped. */
function doubleQuoted(text: string): string {
  return JSON.stringify(text).replace(
    /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
