import { base, en, Faker, generateMersenne53Randomizer, zh_CN } from '@faker-js/faker';
import { ClientNames } from '../codegen/names.js';
import type { Model } from '../model/entity.js';
import type { Row } from '../runtime/decode.js';
import type { Definition } from '../runtime/definition.js';
import { loadPatternEngine } from '../runtime/patterns/matcher.js';
import { isRequiredReference, type KeysOf, RowMaker, tenantPropertyOf } from './rows.js';

/** The part of a repository that seeding uses. */
export interface SeedRepository {
  find(options: { select: readonly string[] }): Promise<Row[]>;
  createMany(rows: readonly Row[]): Promise<number>;
  withDeleted(): SeedRepository;
}

interface FillOptions {
  readonly rows: number;
  readonly seed: number;
  readonly tenants: number;
}

/** Rows are made and sent this many at a time, which bounds memory. */
const batchSize = 5000;

/** Adds rows to every entity, and gives the entities' names in the order that they were filled. */
export async function fill(
  model: Model,
  definition: Definition,
  repositoryOf: (name: string) => SeedRepository,
  { rows, seed, tenants }: FillOptions,
): Promise<string[]> {
  await loadPatternEngine(Object.values(definition.entities));
  const randomizer = generateMersenne53Randomizer(seed);
  const generators = {
    faker: new Faker({ locale: [en, base], randomizer }),
    chinese: new Faker({ locale: [zh_CN, en, base], randomizer }),
    today: new Date(new Date().toISOString().slice(0, 10)),
  };
  const { entities } = new ClientNames(model.entities);
  const order = fillOrder(definition);

  for (const name of order) {
    const [entity, own] = [entities.get(name), definition.entities[name]];
    if (!entity || !own) continue;
    const [repository, maker] = [repositoryOf(name), new RowMaker(entity, own, generators)];
    const select = maker.uniqueProperties;
    const existing = select.length > 0 ? await repository.withDeleted().find({ select }) : [];
    for (const row of existing) maker.remember(row);
    // The generator is reseeded for each entity, so that adding an entity leaves the others' rows as they were.
    randomizer.seed([seed, existing.length, ...Buffer.from(entity.fullName)]);

    const tenantIsText = own.fields[tenantPropertyOf(own) ?? '']?.type.includes('CHAR');
    const tenantOf = (row: number): unknown => (tenantIsText ? String : Number)((row % tenants) + 1);
    const targets = (own.references ?? []).map(({ to }) => to);
    let keysOf: KeysOf | undefined;
    for (let made = 0; made < rows; ) {
      // Rows that refer to their own table are inserted in growing batches, each referring to earlier ones.
      const refersToItself = targets.includes(name);
      const length = Math.min(rows - made, refersToItself ? Math.max(made, tenants) : batchSize);
      const known = keysOf && !refersToItself ? keysOf : await readKeys(targets, definition, repositoryOf);
      await repository.createMany(Array.from({ length }, (_, row) => maker.make(tenantOf(made + row), known)));
      keysOf = known;
      made += length;
    }
  }
  return order.map((name) => entities.get(name)?.name ?? name);
}

/** Each entity comes after those that it must refer to, and, cycles aside, after those that it may refer to. */
function fillOrder({ entities }: Definition): string[] {
  const walk = (names: readonly string[], requiredOnly: boolean): string[] => {
    const [seen, ordered] = [new Set<string>(), [] as string[]];
    const visit = (name: string): void => {
      const entity = entities[name];
      if (!entity || seen.has(name)) return;
      seen.add(name);
      for (const reference of entity.references ?? []) {
        if (!requiredOnly || isRequiredReference(entity, reference)) visit(reference.to);
      }
      ordered.push(name);
    };
    names.forEach(visit);
    return ordered;
  };
  return walk(walk(Object.keys(entities), false), true);
}

async function readKeys(
  targets: readonly string[],
  { entities }: Definition,
  repositoryOf: (name: string) => SeedRepository,
): Promise<KeysOf> {
  const lists = new Map<string, unknown[][]>();
  for (const name of new Set(targets)) {
    const target = entities[name];
    const [key, tenant] = [target?.key ?? [], target && tenantPropertyOf(target)];
    const rows = await repositoryOf(name).find({ select: [...new Set(tenant ? [...key, tenant] : key)] });
    // Sorted here, because a key need not be sortable and collations differ.
    const sortable = rows.map((row) => ({ row, order: key.map((part) => String(row[part]).padStart(20)).join() }));
    for (const { row } of sortable.sort((a, b) => (a.order < b.order ? -1 : 1))) {
      const list = tenant ? `${name} ${row[tenant]}` : name;
      if (!lists.has(list)) lists.set(list, []);
      lists.get(list)?.push(key.map((part) => row[part]));
    }
  }
  return (name, tenant) => lists.get(name) ?? lists.get(`${name} ${tenant}`) ?? [];
}
