import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatChangelogFile } from '../../src/changelog/format.js';
import { formatFor } from '../../src/changelog/format-version.js';
import { parseChangelogFile } from '../../src/changelog/parse.js';
import { encodeChange } from '../../src/changelog/shapes/change.js';
import { SchemaDraft } from '../../src/diff/apply/draft.js';
import { describeSegments } from '../../src/diff/describe/describe.js';
import { discardsOf } from '../../src/diff/describe/discards.js';
import { diffSchemas } from '../../src/diff/diff.js';
import { invert } from '../../src/diff/invert.js';
import { type Segment, segmentsOf } from '../../src/diff/transition/segments.js';
import type { Pair, Transition } from '../../src/diff/transition/transition.js';
import { keyOf } from '../../src/model/lookup.js';
import type { Column, Schema, Table } from '../../src/model/schema.js';
import { slowTest } from '../support/slow.js';
import { arbitrarySchema, sorted } from './arbitrary-schema.js';

function forAllPairs(check: (a: Schema, b: Schema) => void): void {
  const numRuns = Number(process.env.HOPE_DB_DIFF_RUNS ?? 400);
  fc.assert(fc.property(arbitrarySchema, arbitrarySchema, check), { seed: 20261221, numRuns });
}

test('a diff leads from one schema to the other, and its inverse leads back', () => {
  forAllPairs((a, b) => {
    const { changes } = diffSchemas(a, b);
    const draft = new SchemaDraft(a);
    draft.applyAll(changes);
    expect(sorted(draft.toSchema())).toStrictEqual(sorted(b));
    expect(diffSchemas(draft.toSchema(), b).changes).toEqual([]);
    draft.applyAll(changes.map(invert).reverse());
    expect(sorted(draft.toSchema())).toStrictEqual(sorted(a));
  });
});

slowTest('changes read from a file do what those that were written did', () => {
  forAllPairs((a, b) => {
    const text = formatChangelogFile([], [{ id: '1', changes: diffSchemas(a, b).changes }]);
    const { changeSets } = parseChangelogFile({ name: 'f', path: 'f.yaml', text });
    const draft = new SchemaDraft(a);
    draft.applyAll(changeSets.flatMap((changeSet) => changeSet.changes));
    expect(sorted(draft.toSchema())).toStrictEqual(sorted(b));
    expect(formatChangelogFile([], changeSets)).toBe(text);
  });
});

test('a change takes format 2 exactly if it has something that format 1 lacks', () => {
  const keys =
    'keys|dbms|onUpdate|onUpdateNow|initiallyDeferred|constraintBody|computed|collation|defaultSql|native|label|primaryKeyName|dialect';
  const isNew = new RegExp(
    `"(${keys})":|"onDelete":"(?!CASCADE)|"type":"[^"]*(UUID| UNSIGNED| FIXED| AS |TIMESTAMP\\()`,
  );
  forAllPairs((a, b) => {
    for (const change of diffSchemas(a, b).changes) {
      const written = JSON.stringify(encodeChange(change), (key, value) => (key === 'field' ? undefined : value));
      expect(formatFor([change]), written).toBe(isNew.test(written) ? 2 : 1);
    }
  });
});

test('a transition accounts for every table, column and view, forwards and backwards', () => {
  forAllPairs((a, b) => {
    const { changes } = diffSchemas(a, b);
    for (const [from, to, run] of [[a, b, changes] as const, [b, a, changes.map(invert).reverse()] as const]) {
      const segments = unlessKeyIsUnknown(() => segmentsOf(new SchemaDraft(from), run));
      if (segments) expect(describeSegments(segments).length > 0).toBe(changes.length > 0);
      let reached = from;
      for (const segment of segments ?? []) {
        if (segment.kind !== 'transition') continue;
        reached = carriedOut(segment.transition, reached);
        expectValuesAccountedFor(segment.transition);
      }
      if (segments) expect(sorted(reached)).toEqual(sorted(to));
    }
  });
});

function unlessKeyIsUnknown(work: () => Segment[]): Segment[] | undefined {
  try {
    return work();
  } catch (error) {
    expect(String(error)).toContain('a key column that has no values yet');
    return undefined;
  }
}

/** Does what a dialect would: it looks only at the transition's lists. */
function carriedOut(transition: Transition, schema: Schema): Schema {
  const { created, dropped, altered, droppedViews, createdViews } = transition;
  const gone = new Set(
    [...dropped, ...altered.map((edit) => edit.before), ...droppedViews].map(({ name }) => keyOf(name)),
  );
  const stays = ({ name }: Pick<Table, 'name'>): boolean => !gone.has(keyOf(name));
  const afters = <Thing>(pairs: readonly { after: Thing }[]): Thing[] => pairs.map(({ after }) => after);
  const edited = altered.map(({ before, after, columns, indexes, foreignKeys, checks }): Table => {
    expect(checks.kept.length + checks.dropped.length).toBe(before.checks?.length ?? 0);
    expect(columns.kept.length + columns.dropped.length + columns.movedOut.length).toBe(before.columns.length);
    expect(new Set(columns.kept.map((pair) => pair.before)).size).toBe(columns.kept.length);
    expect(indexes.kept.length + indexes.dropped.length).toBe(before.indexes.length);
    expect(foreignKeys.kept.length + foreignKeys.dropped.length).toBe(before.foreignKeys.length);
    return {
      ...after,
      columns: [...afters(columns.kept), ...afters(columns.movedIn), ...columns.added],
      indexes: [...afters(indexes.kept), ...indexes.added],
      foreignKeys: [...afters(foreignKeys.kept), ...foreignKeys.added],
      ...(after.checks && { checks: [...afters(checks.kept), ...checks.added] }),
    };
  });
  return {
    tables: [...schema.tables.filter(stays), ...edited, ...created.map(({ table }) => table)],
    views: [...schema.views.filter(stays), ...createdViews.map(({ view }) => view)],
    ...(transition.after.objects().length > 0 && { objects: transition.after.objects() }),
  };
}

/** Each column's values either arrive somewhere or are reported as discarded, and never both. */
function expectValuesAccountedFor(transition: Transition): void {
  const { created, dropped, altered } = transition;
  const place = (table: Pick<Table, 'name'>, column?: string): string => `${keyOf(table.name)}.${column}`;
  // A column that starts to be computed loses its values, and one that is computed has none of its own.
  const keepsValues = ({ before, after }: Pair<Column>): boolean => !after.computed || before.computed !== undefined;
  const moves = [...created, ...altered.map((edit) => edit.columns)].flatMap(({ movedIn }) => movedIn);
  const arrived = new Set([
    ...moves.map(({ source, before }) => place(source, before.name)),
    ...altered.flatMap((edit) =>
      edit.columns.kept.filter(keepsValues).map(({ before }) => place(edit.before, before.name)),
    ),
  ]);
  const discarded = new Set(discardsOf(transition).map(({ table, column }) => place({ name: table }, column)));
  const isOwn = (table: Table, column: Column): boolean => !table.primaryKey.includes(column.name) && !column.computed;

  for (const { before } of altered) {
    for (const { name } of before.columns.filter((column) => isOwn(before, column))) {
      expect(discarded.has(place(before, name))).toBe(!arrived.has(place(before, name)));
    }
  }
  for (const table of dropped) {
    const loses = table.columns.some((column) => isOwn(table, column) && !arrived.has(place(table, column.name)));
    expect(discarded.has(place(table))).toBe(loses || !table.secondary);
  }
}
