// A large table is retyped through shadow columns, on an engine that can, and a small one the plain way.
import { displayName, keyOf, sameName } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';
import type { Finding } from '../report.js';
import { finding } from '../rules.js';
import type { ReviewedStep } from './locks.js';

/** In megabytes. The plain rewrite of a larger table is no brief lock. */
const briefRewrite = 100;

/** The steps that fill shadow columns, by table key. */
export function shadowFills(steps: readonly ReviewedStep[]): Map<string, ReviewedStep & { subject: ObjectName }> {
  return new Map(
    steps.flatMap(({ subject, ...step }) =>
      subject && step.cost && step.batches && step.undo ? [[keyOf(subject), { ...step, subject }] as const] : [],
    ),
  );
}

export function retypeHazards(steps: readonly ReviewedStep[], largeTable: number): Finding[] {
  return [...shadowFills(steps).values()].flatMap(({ subject: table, place }) => {
    const name = displayName(table);
    if (largeTable === 0) return finding('online-retype', name, { table, place });
    const ifLarge = `${name}, if it has ${largeTable} MB or more`;
    if (largeTable <= briefRewrite) {
      return finding('online-retype', `${ifLarge}; a smaller table is locked briefly instead`, { table, place });
    }
    return [
      finding('online-retype', ifLarge, { table, place }),
      finding('blocks-reads', `${name} is locked while it is rewritten, if it has less than ${largeTable} MB`, {
        table,
        place,
        advice: `Lower "largeTable" in the config to ${briefRewrite} or less.`,
      }),
    ];
  });
}

/** The plain steps, which a person can read, with a line on each rewrite that a large table is spared. */
export function withShadowNotes(
  plain: readonly ReviewedStep[],
  large: readonly ReviewedStep[],
  largeTable: number,
): ReviewedStep[] {
  const shadowed = [...shadowFills(large).values()];
  const when = largeTable === 0 ? 'Instead of this' : `If the table has ${largeTable} MB or more`;
  const note = `-- ${when}, migrate copies the values into a new column in batches, and swaps that in.`;
  return plain.map((step) => {
    const { subject, cost, sql } = step;
    const isSpared =
      subject &&
      cost?.work === 'rewrite' &&
      !step.batches &&
      shadowed.some((fill) => sameName(fill.subject, subject) && fill.place === step.place);
    return isSpared ? { ...step, sql: `${note}\n${sql}` } : step;
  });
}
