import { type Element, element } from '../../../dialects/liquibase/element.js';
import { HopeDbError } from '../../errors.js';
import type { DestructiveOverride } from '../migration.js';

const dollar = 'hopeDb.dollar';
const allowDestructive = 'hopeDb.allowDestructive';

/** `escaped` disables every `${property}` but this one, whose `$` is written as a NUL, which no user's SQL contains. */
export const destructiveOverride: DestructiveOverride = {
  how: `pass -D${allowDestructive}=true`,
  condition: `'\0{${allowDestructive}}' = 'true'`,
};

/** The first definition of a property holds, so one on the command line beats these. */
export const properties: readonly Element[] = [
  element('property', { name: dollar, value: '$' }),
  element('property', { name: allowDestructive, value: 'false' }),
];

const entities: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** The elements as XML, and the version of XML that can hold them: only 1.1 has the control characters. */
export function xmlOf(elements: readonly Element[]): { readonly version: string; readonly content: string } {
  const content = elements.map((one) => elementXml(one, '  ')).join('\n');
  return { version: /&#(?!9;|10;|13;)\d\d?;/.test(content) ? '1.1' : '1.0', content };
}

function elementXml({ tag, attributes, content }: Element, indent: string): string {
  const pairs = Object.entries(attributes).map(([name, value]) =>
    value === undefined ? '' : ` ${name}="${escaped(String(value), /[&<>"\p{Cc}\u2028]/gu)}"`,
  );
  const start = `${indent}<${tag}${pairs.join('')}`;
  if (content.length === 0) return `${start}/>`;
  if (typeof content === 'string') return `${start}>${escaped(content, /[&<>\u2028]|[^\P{Cc}\n\t]/gu)}</${tag}>`;
  return [`${start}>`, ...content.map((child) => elementXml(child, `${indent}  `)), `${indent}</${tag}>`].join('\n');
}

/** Liquibase would replace `${name}` in a user's text with a property or an environment variable. */
function escaped(text: string, special: RegExp): string {
  const inert = text
    .replaceAll('${', () => `\${${dollar}}{`)
    .replaceAll(`\0{${allowDestructive}}`, () => `\${${allowDestructive}}`);
  const unwritable = /[\0\ufffe\uffff\p{Cs}]/u.exec(inert)?.[0];
  if (unwritable !== undefined) {
    const code = unwritable.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    throw new HopeDbError(`XML cannot hold the character U+${code} in ${JSON.stringify(text.slice(0, 200))}`);
  }
  return inert.replace(special, (character) => entities[character] ?? `&#${character.charCodeAt(0)};`);
}
