import { type Decimal, formatDecimal, parseDecimal } from '../model/decimal.js';

/** A number that keeps all its digits, which JSON.stringify cannot write. */
export class Exact {
  constructor(readonly decimal: Decimal) {}
}

/** A part of the document. A key whose value is undefined is left out. */
export type Part = null | boolean | number | string | Exact | readonly Part[] | Parts;
export type Parts = { readonly [key: string]: Part | undefined };

export function exact(text: string | undefined): Exact | undefined {
  const decimal = parseDecimal(text ?? '');
  return decimal && new Exact(decimal);
}

/** Undefined for a list or an object with nothing in it. */
export function unlessEmpty<Whole extends readonly Part[] | Parts>(whole: Whole): Whole | undefined {
  return Object.values(whole).some((part) => part !== undefined) ? whole : undefined;
}

/** Laid out as JSON.stringify does with two spaces. */
export function jsonText(part: Part, indent = ''): string {
  if (part instanceof Exact) return formatDecimal(part.decimal);
  if (typeof part !== 'object' || part === null) return JSON.stringify(part);
  const isList = Array.isArray(part);
  const lines = Object.entries(part).flatMap(([key, value]) =>
    value === undefined
      ? []
      : `${indent}  ${isList ? '' : `${JSON.stringify(key)}: `}${jsonText(value, `${indent}  `)}`,
  );
  const inside = lines.length > 0 ? `\n${lines.join(',\n')}\n${indent}` : '';
  return isList ? `[${inside}]` : `{${inside}}`;
}
