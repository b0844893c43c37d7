import { EntityConstraints, propertiesFor } from '../codegen/constraints.js';
import { propertyNames } from '../codegen/names.js';
import { messageOf } from '../errors.js';
import { definitionOf } from '../model/column.js';
import { type Entity, storedFields } from '../model/entity.js';
import type { Column, Schema, Table } from '../model/schema.js';
import { isAmong, mentionsOf, statementOf } from '../model/sql-object.js';
import { CheckViolationError, UniqueViolationError } from '../runtime/errors.js';
import { dottedName, readCreate } from '../sql/create-statement.js';
import { lexicons, tokensIn } from '../sql/engine-text.js';
import { columnsIn, expressionFrom, expressionSql, placeholder, placeholdersIn } from '../sql/expression.js';
import { splitStatements } from '../sql/split.js';
import { lexiconFor, tokenize } from '../sql/tokens.js';

/** The fields that may be why a row was refused. */
export interface Suspects {
  readonly properties: readonly string[];
  /** What refused it tests for NULL. */
  readonly mindsNull: boolean;
}

/** What the SQL around an entity tells of the values that it allows, without being understood. */
export class Clues {
  /** Whether the entity has anything that random values are likely to break. */
  readonly expectsRefusals: boolean;
  readonly #constraints: EntityConstraints;
  readonly #literals = new Map<string, string[]>();
  readonly #columns: ReadonlyMap<string, Column>;
  /** SQL other than declared checks and indexes, with the fields that each piece names or types. */
  readonly #opaque = new Map<string, readonly string[]>();

  constructor(
    private readonly entity: Entity,
    private readonly schema: Schema,
  ) {
    const properties = propertyNames(entity.fields);
    this.#columns = new Map(storedFields(entity).map((field) => [properties.get(field) ?? field.name, field.column]));
    this.#constraints = new EntityConstraints(entity);
    const { checks, unique } = this.#constraints;
    for (const { table, sql } of checks) this.#read(table, sql);
    for (const { table, index } of unique) this.#read(table, index.where ?? '');
    for (const table of [entity.table, ...entity.secondaryTables]) {
      const columns = table.columns.map(({ name }) => name);
      const scripts = table.scripts.flatMap(({ statements }) => statements);
      const texts = [...scripts, ...this.#triggersOf(table)].map(withBodiesOpen);
      const own = table.columns.flatMap((column) => {
        const sql = column.definition ?? column.type.native ?? column.type.arrayOf?.native;
        return sql === undefined ? [] : `${placeholder(column.name)} ${sql} ${this.#typeNamed(sql) ?? ''}`;
      });
      const others = texts.map((sql) => expressionFrom(sql, columns, lexiconFor(sql)));
      for (const sql of [...own, ...others]) this.#opaque.set(sql, this.#read(table, sql));
    }
    this.expectsRefusals = checks.length > 0 || this.#opaque.size > 0 || unique.some(({ isKey }) => !isKey);
  }

  /** The numbers and strings that follow a field wherever it is named. */
  literalsOf(property: string): readonly string[] {
    return this.#literals.get(property) ?? [];
  }

  /** The check that lets the table have one row only, by allowing one value in a field that is a unique key. */
  singleRowCheck(keys: readonly (readonly string[])[]): string | undefined {
    return this.#constraints.checks.find(({ table, sql }) => {
      const [property] = propertiesFor(this.entity, table.name, columnsIn(sql));
      const bare = expressionSql(sql, () => '?')
        .replace(/'(?:[^']|'')*'/g, "''")
        .replace(/::[\w ]+|[()\s]/g, '');
      return /^\?(=(\w*''|-?\d+|true|false)|istrue)?$/i.test(bare) && keys.some((key) => String(key) === property);
    })?.name;
  }

  /** The engine's name for a column's type, where the protos give one. A domain is the type that it is made of. */
  nativeTypeOf(column: Column): string | undefined {
    const own = definitionOf(column)?.type ?? column.type.native ?? column.type.arrayOf?.native;
    const declared = own === undefined ? undefined : this.#typeNamed(own);
    return (declared && /\sAS\s+(.*)/is.exec(declared)?.[1]) ?? own;
  }

  /** `count` says how often this error has come before. A guess that has not helped is widened. */
  suspects(error: Error, count: number): Suspects {
    const { checks, unique } = this.#constraints;
    const check = error instanceof CheckViolationError && checks.find(({ name }) => name === error.check);
    if (check)
      return { properties: this.#sources(check.table, columnsIn(check.sql)), mindsNull: /null/i.test(check.sql) };
    if (error instanceof UniqueViolationError) {
      const indexes = unique.filter(({ fields }) => String(fields) === String(error.fields));
      const properties = indexes.flatMap(({ table, index }) => this.#sources(table, index.columns));
      if (properties.length > 0) return { properties, mindsNull: false };
    }
    const message = messageOf(error.cause ?? error);
    const named = [...this.#columns].filter(([, { name, type }]) =>
      [name, type.native?.replace(/[([].*/s, '').replace(/.*\./, '')].some((word) => word && mentions(message, word)),
    );
    const ofCheck = [...this.#opaque].flatMap(([sql, fields]) =>
      error instanceof CheckViolationError && mentions(sql, error.check) ? fields : [],
    );
    const guesses = [
      ofCheck,
      named.map(([property]) => property),
      [...this.#opaque.values()].flat(),
      [...this.#columns.keys()],
    ];
    const some = guesses.filter((guess) => guess.length > 0);
    return { properties: [...new Set(some[count < 100 ? 0 : count % some.length])], mindsNull: false };
  }

  /** The fields for some columns. For a computed one, they are those that it is computed from. */
  #sources(table: Table, columns: readonly string[]): string[] {
    const sources = columns.flatMap((name) => {
      const computed = table.columns.find((column) => column.name === name)?.computed;
      return computed ? this.#sources(table, columnsIn(computed.sql)) : propertiesFor(this.entity, table.name, [name]);
    });
    return [...new Set(sources)];
  }

  /** Notes each literal for the field named before it, or else after it. Gives the fields that are named. */
  #read(table: Table, sql: string): string[] {
    const places = placeholdersIn(sql);
    for (const { text, start } of literalsIn(sql)) {
      const near = places.findLast((place) => place.start < start) ?? places[0];
      if (!near || (start > near.start && start < near.end)) continue;
      for (const name of this.#sources(table, [near.name])) this.#literals.set(name, [...this.literalsOf(name), text]);
    }
    return this.#sources(table, columnsIn(sql));
  }

  /** The CREATE statement of a domain or type that a column's SQL starts with. */
  #typeNamed(sql: string): string | undefined {
    const name = dottedName(tokensIn(sql, 'postgres'), 0, 'postgres')?.stored.name;
    return name === undefined ? undefined : typesOf(this.schema).get(name);
  }

  /** The triggers on a table, and the functions that those call. */
  #triggersOf({ name }: Table): string[] {
    const { objects = [] } = this.schema;
    const triggers = objects.filter((object) => {
      const { kind, on } = statementOf(object);
      return kind === 'trigger' && on?.name.toLowerCase() === name.name.toLowerCase();
    });
    const functions = objects.filter(
      (object) =>
        statementOf(object).kind === 'function' &&
        triggers.some((trigger) => isAmong(object, mentionsOf(trigger).names)),
    );
    return [...triggers, ...functions].map(({ sql }) => sql);
  }
}

const types = new WeakMap<Schema, ReadonlyMap<string, string>>();

/** The statements of SQL files and `liquibase` entries that create a domain or type, by its name. */
function typesOf(schema: Schema): ReadonlyMap<string, string> {
  const known = types.get(schema);
  if (known) return known;
  const scripts = schema.tables.flatMap((table) => table.scripts.flatMap(({ statements }) => statements));
  const made = [...(schema.objects ?? []).map(({ sql }) => sql), ...scripts.flatMap(creationsIn)].flatMap((sql) => {
    const statement = readCreate(sql, 'postgres');
    return statement?.kind === 'domain' || statement?.kind === 'type' ? [[statement.name.name, sql] as const] : [];
  });
  const byName = new Map(made);
  types.set(schema, byName);
  return byName;
}

/** Its CREATE statements, with those in a DO block. */
function creationsIn(script: string): string[] {
  const sql = withBodiesOpen(script);
  const starts = tokensIn(sql, 'postgres').filter(({ key }) => key === 'CREATE');
  return starts.flatMap(({ start }, at) =>
    splitStatements(sql.slice(start, starts[at + 1]?.start), lexicons.postgres).slice(0, 1),
  );
}

/** So that what stands between dollar quotes is read as SQL. */
function withBodiesOpen(sql: string): string {
  return sql.replace(/\$\w*\$/g, ' ');
}

/** In any letter case, and also as part of a name such as `film_year_check`. */
function mentions(text: string, word: string): boolean {
  const spaced = (some: string): string =>
    ` ${some
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]+/gu, ' ')
      .trim()} `;
  return spaced(text).includes(spaced(word));
}

export function literalsIn(sql: string): { readonly text: string; readonly start: number }[] {
  const lexicon = lexiconFor(sql);
  return [...tokenize(sql, lexicon)].flatMap(({ kind, text, start }) => {
    if (kind === 'quoted') {
      const inner = /^E?'(.*)'$/is.exec(text)?.[1]?.replaceAll("''", "'");
      if (inner === undefined) return [];
      return { text: text.startsWith("'") ? inner : inner.replace(/\\(.)/gs, '$1'), start };
    }
    const number =
      kind === 'word' && sql[start - 1] !== '.' && /^\d+(\.\d+)?\b/.exec(sql.slice(start, start + 80))?.[0];
    return number
      ? { text: /-\(?$/.test(sql.slice(Math.max(0, start - 2), start)) ? `-${number}` : number, start }
      : [];
  });
}
