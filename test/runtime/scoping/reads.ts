import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Store, untyped } from '../store.js';
import { keyOf, Reference, type Viewer } from './reference.js';
import { filterOf, optionsOf, read, where } from './requests.js';
import { plant, type Table, worldOf } from './world.js';

const table = fc.constantFrom<Table>('author', 'author', 'article', 'tag', 'comment', 'follow', 'country');
const viewer = fc.constantFrom<Viewer>('tenant', 'tenant', 'client.withDeleted', 'repository.withDeleted', 'unscoped');

function repositoryOf({ db, ann }: Store, name: Table, given: Viewer): object {
  if (given === 'unscoped') return db.unscoped()[name];
  if (given === 'repository.withDeleted' && name !== 'country' && name !== 'articleTag') return ann[name].withDeleted();
  return (given === 'client.withDeleted' ? ann.withDeleted() : ann)[name];
}

export function relationReads(store: Store, { seed, numRuns }: { seed: number; numRuns: number }) {
  const world = worldOf(store);

  /** Planting costs more than reading, so one world serves many requests. */
  async function inWorlds<Request>(
    requestFor: (name: Table) => fc.Arbitrary<Request>,
    check: (repository: object, reference: Reference, name: Table, request: Request) => Promise<void>,
  ): Promise<void> {
    const request = table.chain((name) => fc.tuple(fc.constant(name), requestFor(name)));
    for (const [at, rows] of fc.sample(world, { seed, numRuns: Math.ceil(numRuns / 12), unbiased: true }).entries()) {
      await plant(store.raw, rows);
      const property = fc.asyncProperty(viewer, request, (given, [name, asked]) =>
        check(repositoryOf(store, name, given), new Reference(rows, given), name, asked),
      );
      await fc.assert(property, { seed: seed + at, numRuns: 20, unbiased: true });
    }
  }

  test('a filter on relations sees the rows in scope, and no others', () =>
    inWorlds(
      (name) => where(name, 3),
      async (repository, reference, name, filter) => {
        const expected = reference.rows(name, filter).map((row) => row[keyOf(name)]);
        const found = await untyped(repository, 'find', { where: filterOf(name, filter), select: [keyOf(name)] });
        expect(found).toEqual(
          expected.map((key) => (name === 'country' ? { code: key } : { id: BigInt(Number(key)) })),
        );
      },
    ));

  test('loaded relations and counts have the rows in scope, and no others', () =>
    inWorlds(
      (name) => read(name, 2),
      async (repository, reference, name, asked) => {
        expect(await untyped(repository, 'find', optionsOf(name, asked))).toEqual(reference.find(name, asked));
      },
    ));
}
