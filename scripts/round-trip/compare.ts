import type { EngineName } from '../../test/support/clients.js';
import { type Tolerance, tolerances } from './tolerated.js';

/** Throws unless two dumps are equal but for what is tolerated. Gives the names of the tolerances that it took. */
export function compareDumps(engine: EngineName, original: readonly string[], rebuilt: readonly string[]): string[] {
  const allowed = tolerances.filter(({ on }) => on.includes(engine));
  const differencesWith = (some: readonly Tolerance[]): string[] => {
    const erased = (dump: readonly string[]) => some.reduce((statements, { erase }) => erase(statements), dump);
    return differences(erased(original), erased(rebuilt));
  };
  const left = differencesWith(allowed);
  if (left.length > 0) throw new Error(`the dumps differ (- original, + rebuilt)\n${left.join('\n')}`);
  return allowed.flatMap((one) => (differencesWith(allowed.filter((it) => it !== one)).length > 0 ? one.name : []));
}

/** Each statement that only one dump has. Where the other has one that starts alike, only the lines that differ. */
export function differences(first: readonly string[], second: readonly string[]): string[] {
  const [lost, gained] = [without(first, second), without(second, first)];
  const shown = (sign: string, sql: string, others: readonly string[]): string[] => {
    const [head = '', ...lines] = sql.split('\n');
    const twin = others.find((other) => other.startsWith(`${head}\n`))?.split('\n') ?? [];
    return [`${sign} ${head}`, ...without(lines, twin).map((line) => `${sign}   ${line.trim()}`)];
  };
  return [...lost.flatMap((sql) => shown('-', sql, gained)), ...gained.flatMap((sql) => shown('+', sql, lost))];
}

/** Each of `others` cancels one equal item. */
function without(items: readonly string[], others: readonly string[]): string[] {
  const unused = [...others];
  return items.filter((item) => !unused.includes(item) || !unused.splice(unused.indexOf(item), 1));
}
