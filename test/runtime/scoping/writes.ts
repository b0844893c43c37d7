import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HopeDbError } from '../../../src/runtime/index.js';
import { type Store, untyped } from '../store.js';
import { Reference, relationOf } from './reference.js';
import { filterOf, textOf, where } from './requests.js';
import { dig, id, ids, linesOf, plant, type Row, referenceTargets, type Table, type World, worldOf } from './world.js';

const isOthers = (row: Row): boolean => row.tenantId !== 1;

/** Stands for the key of a row, most often of one that the tenant can see. */
const choice = fc.record({ isVisible: fc.constantFrom(true, true, true, true, false), at: fc.nat(4) });

function chosen(rows: World, table: Table, { isVisible, at }: { isVisible: boolean; at: number }): number {
  const visible = new Reference(rows).rows(table).map((row) => Number(row.id));
  const among = ids.filter((one) => visible.includes(one) === isVisible);
  return among[at % among.length] ?? 1;
}

export function relationWrites(store: Store, { seed, numRuns }: { seed: number; numRuns: number }) {
  const world = worldOf(store);
  /** Under `distribute`, no key of another tenant's is in the way. */
  const mayCollide = (row: Row): boolean => !store.isDistributed || !isOthers(row);
  const runs = { seed, numRuns: Math.ceil(numRuns / 2), unbiased: true };

  /** Writes as tenant 1. Whatever comes of that, the rows of others stay as they were, and all do if it is refused. */
  async function attempt(before: World, table: Table, method: string, ...parameters: unknown[]) {
    await plant(store.raw, before);
    const outcome = await untyped(store.ann[table], method, ...parameters).catch((error) => {
      if (error instanceof HopeDbError) return error;
      throw error;
    });
    const after = await dig(store.raw);
    const refusal = outcome instanceof HopeDbError ? outcome.name : undefined;
    const keeps = refusal ? undefined : isOthers;
    expect(linesOf(after, keeps)).toEqual(linesOf(before, keeps));
    return { outcome, refusal, after };
  }

  test('a bulk write with a filter on relations changes the rows that the tenant would find', async () => {
    const request = fc
      .constantFrom<[string, Table]>(
        ['updateMany', 'author'],
        ['updateMany', 'article'],
        ['deleteMany', 'author'],
        ['deleteMany', 'tag'],
        ['purgeMany', 'comment'],
        ['purgeMany', 'follow'],
      )
      .chain(([method, table]) => fc.tuple(fc.constant(method), fc.constant(table), where(table, 2)));
    const property = fc.asyncProperty(world, request, async (before, [method, table, filter]) => {
      const reference = new Reference(before, method === 'purgeMany' ? 'repository.withDeleted' : 'tenant');
      const matched = reference.rows(table, filter);
      const changes = method === 'updateMany' ? { [String(textOf(table))]: 'new' } : { deleted: true };
      const { outcome, refusal, after } = await attempt(
        before,
        table,
        method,
        { where: filterOf(table, filter) },
        changes,
      );
      // A filter such as `every: {}` is no condition.
      if (refusal) return void expect([refusal, matched]).toEqual(['ValidationError', reference.rows(table)]);

      const changed = (row: Row): Row[] => (method === 'purgeMany' ? [] : [{ ...row, ...changes, touched: true }]);
      const rows = before[table].flatMap((row) => (matched.includes(row) ? changed(row) : [row]));
      expect(linesOf(after)).toEqual(linesOf({ ...before, [table]: rows }));
      expect(outcome).toBe(matched.length);
    });
    await fc.assert(property, runs);
  });

  test("a nested write relates the tenant's live rows, and no others", async () => {
    const request = fc.record({
      path: fc.constantFrom<[Table, string]>(
        ['article', 'comments'],
        ['article', 'tags'],
        ['tag', 'articles'],
        ['author', 'articles'],
        ['author', 'comment'],
        ['author', 'comment'],
        ['author', 'comment'],
        ['author', 'followers'],
        ['author', 'following'],
      ),
      parent: fc.option(choice, { freq: 5 }),
      verb: fc.constantFrom('add', 'remove', 'set', 'set'),
      keys: fc.array(choice, { maxLength: 2 }),
      creates: fc.boolean(),
    });
    const property = fc.asyncProperty(world, request, async (before, { path: [table, name], parent, ...asked }) => {
      const [relation, reference] = [relationOf(table, name), new Reference(before)];
      const owner = { id: parent ? chosen(before, table, parent) : 100, tenantId: 1 };
      const keys = asked.keys.map((key) => chosen(before, relation.to, key));
      const verb = parent ? asked.verb : 'add';
      // A comment of an author needs an article too.
      const created = asked.creates && name !== 'comment' ? [{ id: 101, [String(textOf(relation.to))]: 'child' }] : [];
      const values = { [String(textOf(table))]: 'new', [name]: { [verb]: keys, create: created } };
      const options = { with: { [name]: { select: ['id'] } } };
      const { outcome, refusal, after } = await (parent
        ? attempt(before, table, 'update', owner.id, values, options)
        : attempt(before, table, 'create', { id: owner.id, ...values }, options));

      const sees = (inTable: Table, key: number): boolean => reference.rows(inTable).some((row) => row.id === key);
      if ((parent && !sees(table, owner.id)) || !keys.every((key) => sees(relation.to, key)))
        return void expect(refusal).toBe('NotFoundError');

      const had = reference.related(owner, relation).map((row) => Number(row.id));
      const kept = { add: [...had, ...keys], remove: had.filter((key) => !keys.includes(key)), set: keys }[verb] ?? [];
      const [link, toOwner = '', toTarget = ''] = relation.through ?? [];
      const isAdded = (row: Row): boolean =>
        verb !== 'remove' && row[toOwner] === owner.id && keys.includes(Number(row[toTarget]));
      // An article's comments cannot be without it, and a pair that another tenant has linked is taken.
      if (name === 'comments' && (verb === 'remove' ? keys.length > 0 : had.some((key) => !kept.includes(key))))
        return void expect(refusal).toBe('ValidationError');
      if (link && before[link].some((row) => isOthers(row) && mayCollide(row) && !row.deleted && isAdded(row)))
        return void expect(refusal).toBe('UniqueViolationError');

      const expected = [...new Set(kept), ...created.map((row) => row.id)].sort((a, b) => a - b);
      expect(outcome).toMatchObject({ [name]: expected.map((key) => ({ id: BigInt(key) })) });
      const related = new Reference(after).related(owner, relation).map((row) => Number(row.id));
      expect(related.sort((a, b) => a - b)).toEqual(expected);
      const deleted = linesOf(before, (row) => row.deleted === true);
      expect(linesOf(after)).toEqual(expect.arrayContaining(deleted));
    });
    await fc.assert(property, { ...runs, numRuns });
  });

  test("a bulk upsert updates the tenant's live rows, and no others", async () => {
    // Raises the generator past the keys that are planted.
    await store.ann.tag.create({ id: 1000, name: 'last' });
    const key = fc.oneof(id, fc.constantFrom(100, 101, 102));
    const rowsOf = (row: fc.Arbitrary<Row>, on: string[]) =>
      fc.uniqueArray(row, { minLength: 1, maxLength: 3, selector: (one) => String(on.map((field) => one[field])) });
    const upsert = (table: Table, on: string[], row: fc.Arbitrary<Row>) =>
      fc.record({ table: fc.constant(table), on: fc.constant(on), rows: rowsOf(row, on) });
    const request = fc.oneof(
      upsert('author', ['id'], fc.record({ id: key, name: fc.constant('new') })),
      upsert(
        'article',
        ['id'],
        fc.record({ id: key, title: fc.constant('new'), authorId: fc.option(id, { freq: 2 }) }),
      ),
      upsert(
        'tag',
        ['name'],
        fc.constantFrom(...'xyzvwab').map((name) => ({ name })),
      ),
      upsert('follow', ['followerId', 'followedId'], fc.record({ followerId: id, followedId: id })),
      upsert('articleTag', ['articleId', 'tagId'], fc.record({ articleId: id, tagId: id })),
    );
    const property = fc.asyncProperty(world, request, async (before, { table, on, rows }) => {
      const { outcome, refusal, after } = await attempt(before, table, 'upsertMany', rows, { on });

      const isSame = (a: Row, b: Row): boolean => on.every((field) => a[field] === b[field]);
      // A deleted row gives up every key but the primary one, and a tag's name is unique within its tenant only.
      const holdsKey = (row: Row): boolean => on.includes('id') || !(row.deleted || (table === 'tag' && isOthers(row)));
      const holders = before[table].filter(
        (row) => holdsKey(row) && mayCollide(row) && rows.some((one) => isSame(one, row)),
      );
      // The primary key of a row that is there is not written again.
      const isSet = (row: Row): boolean => table !== 'articleTag' || !holders.some((one) => isSame(one, row));
      const isOnlyOthers = (to: Table, key: unknown): boolean => {
        const found = before[to].filter((one) => one.id === key);
        return found.length > 0 && found.every(isOthers);
      };
      const refersToOthers = rows.some(
        (row) => isSet(row) && referenceTargets.some(([field, to]) => isOnlyOthers(to, row[field])),
      );
      if (holders.some((row) => isOthers(row) || row.deleted))
        return void expect(refusal).toMatch(/^(Unique|ForeignKey)ViolationError$/);
      if (refersToOthers) return void expect(refusal).toBe('ForeignKeyViolationError');

      expect(outcome).toBe(rows.length);
      const isWritten = (row: Row, inTable: Table): boolean =>
        inTable === table && !isOthers(row) && !row.deleted && rows.some((one) => isSame(one, row));
      const isRest = (row: Row, inTable: Table): boolean => !isWritten(row, inTable);
      expect(linesOf(after, isRest)).toEqual(linesOf(before, isRest));
      const written = after[table].filter((row) => isWritten(row, table));
      const expected = rows.map((row) =>
        expect.objectContaining({ ...holders.find((one) => isSame(one, row)), ...row }),
      );
      expect(written).toHaveLength(rows.length);
      expect(written).toEqual(expect.arrayContaining(expected));
    });
    await fc.assert(property, runs);
  });
}
