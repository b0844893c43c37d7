import { base, en, Faker, generateMersenne53Randomizer, type Randomizer, zh_CN } from '@faker-js/faker';
import type { ForwardReferences } from '../../dialects/api/runtime.js';
import { ClientNames } from '../codegen/names.js';
import { type Diagnostic, HopeDbError, messageOf } from '../errors.js';
import type { Model } from '../model/entity.js';
import { type ClientContext, forEntity } from '../runtime/context.js';
import type { Row } from '../runtime/decode.js';
import type { Definition, ReferenceDefinition } from '../runtime/definition.js';
import { EntityRepository } from '../runtime/repository/repository.js';
import { computeDefaults } from '../runtime/repository/write/read-back.js';
import type { Values } from '../runtime/wires/rows.js';
import { Clues } from './clues.js';
import { Inserter } from './inserter.js';
import { Keys } from './keys.js';
import { greatest } from './numbers.js';
import { fillOrder, forwardReferences, referenceToTenants, referredFields, tenantPropertyOf } from './order.js';
import { RowMaker } from './rows.js';
import type { Generators } from './value-spec.js';

interface FillOptions {
  readonly rows: number;
  readonly seed: number;
  readonly tenants: number;
}

interface Filled {
  /** In the order that they were filled. */
  readonly entities: string[];
  readonly warnings: Diagnostic[];
}

/** Rows are made and sent this many at a time, which bounds memory. */
const batchSize = 5000;

/** Adds rows to every entity, in the context's transaction. */
export function fill(
  model: Model,
  definition: Definition,
  context: ClientContext,
  options: FillOptions,
): Promise<Filled> {
  return new Filling(model, definition, context, options).run();
}

/** The tenant or actor with this number, counted from 1, in a column of a type. */
export function identifierOf(number: number, type: string): string | number {
  if (type === 'UUID') return `00000000-0000-4000-8000-${String(number).padStart(12, '0')}`;
  return /CHAR|STRING/.test(type) ? String(number) : number;
}

class Filling {
  readonly #names: ClientNames;
  readonly #order: readonly string[];
  readonly #randomizer: Randomizer;
  readonly #generators: Omit<Generators, 'anyValid'>;
  /** For an entity that others referred to before it was filled: the values that each of its new rows must have. */
  readonly #promised = new Map<string, Row[]>();
  readonly #deferred: ForwardReferences[] = [];
  /** For each entity that got fewer rows. */
  readonly #warnings = new Map<string, Diagnostic>();
  /** Set once a table of tenants is filled. */
  #tenants: readonly unknown[] | undefined;

  constructor(
    private readonly model: Model,
    private readonly definition: Definition,
    private readonly context: ClientContext,
    private readonly options: FillOptions,
  ) {
    const randomizer = generateMersenne53Randomizer(options.seed);
    this.#names = new ClientNames(model.entities);
    this.#order = fillOrder(definition);
    this.#randomizer = randomizer;
    this.#generators = {
      faker: new Faker({ locale: [en, base], randomizer }),
      chinese: new Faker({ locale: [zh_CN, en, base], randomizer }),
      today: new Date(new Date().toISOString().slice(0, 10)),
    };
  }

  async run(): Promise<Filled> {
    const toTenants = referenceToTenants(this.definition);
    for (const name of this.#order) {
      await this.#fill(name);
      if (name !== toTenants?.to) continue;
      const keys = (await this.#existingKeys(toTenants)).of(undefined);
      this.#tenants = keys.slice(0, this.options.tenants).map(([tenant]) => tenant);
    }
    for (const deferred of this.#deferred) await deferred.settle();
    const entities = this.#order.flatMap((name) =>
      this.#warnings.has(name) ? [] : (this.#names.entities.get(name)?.name ?? name),
    );
    return { entities, warnings: [...this.#warnings.values()] };
  }

  async #fill(name: string): Promise<void> {
    const maker = await this.#makerOf(name);
    const [rows, { tenants }] = [await this.#roomIn(name, maker), this.options];
    const keys = new Map<ReferenceDefinition, Keys>();
    const { references = [] } = maker.definition;
    for (const reference of references) keys.set(reference, await this.#existingKeys(reference, maker));

    const inserter = new Inserter(forEntity(this.context, name), maker);
    let write = async (): Promise<void> => {
      const toItself = references.filter(({ to }) => to === name);
      for (let made = 0; made < rows; ) {
        // Rows that refer to their own table are inserted in growing batches, each referring to earlier ones.
        const length = Math.min(rows - made, toItself.length > 0 ? Math.max(made, tenants) : batchSize);
        const given = Array.from({ length }, (_, row) => this.#given(name, made + row));
        await inserter.insert(given, keys);
        made += length;
        for (const reference of toItself) keys.set(reference, await this.#existingKeys(reference, maker));
      }
    };

    for (const reference of forwardReferences(name, maker.definition, this.#order)) {
      const tenant = tenantPropertyOf(maker.definition) ?? '';
      const hasKeys = (row: number): boolean => Boolean(keys.get(reference)?.of(this.#given(name, row)[tenant]).length);
      const firstRows = Array.from({ length: Math.min(rows, tenants) }, (_, row) => row);
      if (firstRows.every(hasKeys) && !maker.references.isOneToOne(reference)) continue;
      const promised = await this.#promise(reference, maker);
      if (reference.to === name) continue;
      keys.set(reference, promised);
      const [deferred, inner] = [await this.#defer(name, reference), write];
      write = () => deferred.around(inner);
    }
    await write();
  }

  async #makerOf(name: string): Promise<RowMaker> {
    const [entity, own] = [this.#names.entities.get(name), this.definition.entities[name]];
    if (!entity || !own) throw new Error(`${name} is not in the model`);
    const maker = new RowMaker(name, entity, own, new Clues(entity, this.model.schema), this.#generators);
    const select = maker.uniqueProperties;
    const existing = select.length > 0 ? await this.#repository(name).withDeleted().find({ select }) : [];
    for (const row of existing) maker.remember(row);
    // The generator is reseeded for each entity, so that adding an entity leaves the others' rows as they were.
    this.#randomizer.seed([this.options.seed, existing.length, ...Buffer.from(entity.fullName)]);
    return maker;
  }

  /** How many rows to add: as many as were asked for, unless the table is made to hold a single one. */
  async #roomIn(name: string, { entity, definition, clues }: RowMaker): Promise<number> {
    const { key = [], unique = [] } = definition;
    const check = clues.singleRowCheck([key, ...unique.map(({ fields }) => fields)]);
    if (check === undefined) return this.options.rows;
    const room = (await this.#repository(name).withDeleted().exists()) ? 0 : 1;
    if (room < this.options.rows) {
      const message = `${entity.name} got ${room === 0 ? 'no' : 'one'} row, since the check ${check} allows only one`;
      this.#warnings.set(name, { severity: 'warning', message, place: entity.place });
    }
    return room;
  }

  /** What is settled of an entity's row before it is made: its tenant, and what others were promised. */
  #given(name: string, row: number): Row {
    const own = this.definition.entities[name];
    const tenant = own && tenantPropertyOf(own);
    const promised = this.#promised.get(name)?.[row];
    if (!tenant) return { ...promised };
    const listed = this.#tenants?.[row % this.#tenants.length];
    return {
      ...promised,
      [tenant]: listed ?? identifierOf((row % this.options.tenants) + 1, own.fields[tenant]?.type ?? ''),
    };
  }

  async #existingKeys(reference: ReferenceDefinition, referrer?: RowMaker): Promise<Keys> {
    const [fields, tenant] = this.#referred(reference);
    const select = [...new Set(tenant ? [...fields, tenant] : fields)];
    const rows = await this.#repository(reference.to).find({ select });
    return new Keys(rows, fields, tenant, referrer && ((key) => referrer.references.asHeld(reference, key)));
  }

  /** Decides now on the values that the target's new rows will have in the fields that a reference leads to. */
  async #promise(reference: ReferenceDefinition, referrer: RowMaker): Promise<Keys> {
    const [fields, tenant] = this.#referred(reference);
    const rows = Array.from({ length: this.options.rows }, (_, row) => this.#given(reference.to, row));
    const context = forEntity(this.context, reference.to);
    for (const name of fields.filter((one) => rows[0]?.[one] === undefined)) {
      const field = context.entity.field(name);
      const { generated, defaultSql } = field.definition;
      const existing = await this.#repository(reference.to)
        .withDeleted()
        .find({ select: [name] });
      const taken = existing.map((row) => row[name]);
      let values: unknown[];
      if (generated && generated.strategy !== 'uuid') {
        const highest = taken.reduce<bigint>((high, key) => greatest(high, BigInt(String(key))), 0n);
        values = rows.map((_, row) => highest + BigInt(row + 1));
      } else if (defaultSql !== undefined && field.family !== 'uuid') {
        const stored = rows.map((): Values => []);
        await computeDefaults(context, [field], stored);
        values = stored.map((row) => field.read(row[field.index]));
      } else {
        values = (await this.#makerOf(reference.to)).unused(name, taken, rows.length);
      }
      for (const [at, row] of rows.entries()) row[name] = values[at];
    }
    this.#promised.set(reference.to, rows);
    return new Keys(rows, fields, tenant, (key) => referrer.references.asHeld(reference, key));
  }

  async #defer(name: string, { to }: ReferenceDefinition): Promise<ForwardReferences> {
    const { dialect, channel, mapping } = this.context;
    const [table, target] = [mapping.entity(name).table.name, mapping.entity(to).table.name];
    const deferred = await dialect
      .deferReferences((statement) => channel.run(statement), table, target)
      .catch((error: unknown) => {
        throw new HopeDbError(
          `${name} and ${to} must refer to each other, and that cannot be deferred: ${messageOf(error)}`,
          {
            place: this.#names.entities.get(name)?.place,
            hint: 'nothing was added; seed as the owner of the tables, or make one reference nullable or deferred',
          },
        );
      });
    this.#deferred.push(deferred);
    return deferred;
  }

  #referred(reference: ReferenceDefinition): [fields: readonly string[], tenant: string | undefined] {
    const target = this.definition.entities[reference.to];
    return [referredFields(this.definition, reference), target && tenantPropertyOf(target)];
  }

  #repository(name: string): EntityRepository {
    return new EntityRepository(forEntity(this.context, name));
  }
}
