import type { Api, Value, ValueType } from '../api.js';
import { literal } from '../literal.js';
import { itemOf } from '../types.js';
import type { ApiReport } from './report.js';

/** Warns of each default and choice that is no value of its type. Examples are often prose, so they pass in silence. */
export function checkLiterals(api: Api, report: ApiReport): void {
  const values: Value[] = [
    ...[...api.messages.values()].flatMap(({ fields }) => fields),
    ...api.services.flatMap(({ operations }) => operations.flatMap(({ parameters }) => parameters)),
  ];
  for (const { place, type, constraints, default: fallback } of values) {
    const check = (what: string, text: string | undefined, of: ValueType): void => {
      if (!place || text === undefined || literal(text, of, api) !== undefined) return;
      report.warn(place, `the ${what} ${JSON.stringify(text)} is no ${nameOf(of)}, so the document leaves it out`);
    };
    check('default', fallback, type);
    for (const choice of constraints?.enum ?? []) check('choice', choice, itemOf(type));
  }
}

function nameOf(type: ValueType): string {
  if ('item' in type) return `${type.kind} of ${nameOf(type.item)}`;
  if ('format' in type && type.format) return `${type.kind} like ${type.format.letters}`;
  return 'name' in type ? type.name : type.kind;
}
