import { Namer, pascalCase } from '../../codegen/names.js';
import { groupBy } from '../../group-by.js';
import { camelCase } from '../../model/naming.js';
import { compareText } from '../../model/report.js';

/** For each full name, its last part, after as many of the others as tell it from the rest: `AdminUser`, `ShopUser`. */
export function shortNames(fullNames: Iterable<string>, namer = new Namer()): Map<string, string> {
  const names = new Map<string, string>();
  let left = [...new Set(fullNames)].sort(compareText);
  for (let parts = 1; left.length > 0; parts++) {
    const groups = groupBy(left, (fullName) => endOf(fullName, parts));
    left = [];
    for (const [name, group] of groups) {
      for (const fullName of group) {
        if (group.length > 1 && fullName.split('.').length > parts) left.push(fullName);
        else names.set(fullName, namer.claim([name]));
      }
    }
  }
  return names;
}

function endOf(fullName: string, count: number): string {
  const parts = fullName.split('.').slice(-count);
  return parts.slice(0, -1).map(pascalCase).join('') + parts.at(-1);
}

/** A name that is in lower camel case already, as `userID` is, stays as it is. */
export function jsonName(fieldName: string): string {
  return /^[a-z][A-Za-z\d]*$/.test(fieldName) ? fieldName : camelCase(fieldName);
}
