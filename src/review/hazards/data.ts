import { fillsNulls } from '../../../dialects/shared/sql/new-value.js';
import { type Discard, describeDiscard, discardsOf, objectDiscardsOf } from '../../diff/describe/discards.js';
import { enumRewrites } from '../../diff/enums.js';
import type { ColumnPair, Transition } from '../../diff/transition/transition.js';
import { displayName, sameName } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';
import type { Finding } from '../report.js';
import { finding, writeAgain } from '../rules.js';

/** What happens to the values that are stored. */
export function dataHazards(transition: Transition): Finding[] {
  const { altered, created } = transition;
  return [
    ...discardsOf(transition).map((discard) => lossOf(discard, transition)),
    ...objectDiscardsOf(transition).map((discard) =>
      finding('data-loss', `${describeDiscard(discard)} is dropped`, { table: discard.table }),
    ),
    ...altered.flatMap(({ after, columns }) =>
      [...columns.kept, ...columns.movedIn].flatMap((pair) => valueHazards(after.name, pair)),
    ),
    ...created.flatMap(({ table, movedIn }) => movedIn.flatMap((pair) => valueHazards(table.name, pair))),
  ];
}

function lossOf(discard: Discard, { altered }: Transition): Finding {
  const edit = altered.find(({ before }) => sameName(before.name, discard.table));
  const isKept = edit?.columns.kept.some(({ before }) => before.name === discard.column);
  if (!isKept) return finding('data-loss', `${describeDiscard(discard)} is dropped`, discard);
  const advice = `Take a backup first. Or add the computed column under another name, then ${writeAgain}.`;
  return finding('data-loss', `the values of ${describeDiscard(discard)} give way to computed ones`, {
    ...discard,
    advice,
  });
}

function valueHazards(table: ObjectName, pair: ColumnPair): Finding[] {
  const { before, after, guessed, recomputed } = pair;
  const at = { table, column: after.name };
  const name = `${displayName(table)}.${after.name}`;
  const rewrites = enumRewrites(before, after).map(({ from, to }) => `${from} → ${to}`);
  return [
    guessed && finding('guessed-rename', `${name} takes the values of ${before.name}`, at),
    rewrites.length > 0 && finding('enum-rewrite', `${name}: ${rewrites.join(', ')}`, at),
    recomputed &&
      before.computed &&
      after.computed &&
      finding('values-recomputed', `${name} becomes ${after.computed.sql}`, at),
    fillsNulls(pair) &&
      finding('no-rollback', `empty values of ${name} become its default`, {
        ...at,
        consequence: 'A rollback cannot tell which were empty.',
        advice: 'Take a backup first if that matters.',
      }),
  ].filter((each) => typeof each === 'object');
}
