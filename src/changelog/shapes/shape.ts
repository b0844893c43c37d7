import { Memo } from '../../memo.js';
import type { ObjectName } from '../../model/schema.js';
import type { YamlCursor, YamlFields } from '../yaml/cursor.js';
import type { YamlData, YamlMapping } from '../yaml/data.js';

/** How a thing is read from, and written as, one YAML value. */
export interface Codec<Thing> {
  readonly read: (value: YamlCursor) => Thing;
  readonly write: (thing: Thing) => YamlData;
}

/** How a thing is read from, and written to, some of the keys of a mapping. What is unset is not written. */
export interface Shape<Thing> {
  readonly read: (fields: YamlFields) => Thing;
  readonly write: (thing: NonNullable<Thing>, into: Record<string, YamlData | undefined>) => void;
}

/** A new attribute of the thing, even an optional one, breaks the build until it is given its keys. */
export type Shapes<Thing> = { readonly [Attribute in keyof Required<Thing>]: Shape<Thing[Attribute]> };

/**
 * Attributes are read in the order given, which decides the error that a bad file gets. They are written in that
 * order too, after those in `writtenFirst`.
 */
export function shapeOf<Thing>(shapes: Shapes<Thing>, writtenFirst: readonly (keyof Thing)[] = []): Shape<Thing> {
  const attributes = Object.keys(shapes) as (keyof Thing)[];
  const readers = attributes.map((attribute) => ({ attribute, read: shapes[attribute].read }));
  const writeOrder = [...new Set([...writtenFirst, ...attributes])];
  return {
    read(fields) {
      const thing: Partial<Thing> = {};
      for (const { attribute, read } of readers) {
        const value = read(fields);
        if (value !== undefined) thing[attribute] = value;
      }
      return thing as Thing;
    },
    write(thing, into) {
      for (const attribute of writeOrder) {
        const value = thing[attribute];
        if (value !== undefined && value !== null) shapes[attribute].write(value, into);
      }
    },
  };
}

/** For a thing whose keys depend on its value. */
export function custom<Thing>(
  read: (fields: YamlFields) => Thing,
  keysOf: (thing: NonNullable<Thing>) => YamlMapping,
): Shape<Thing> {
  return { read, write: (thing, into) => Object.assign(into, keysOf(thing)) };
}

export function encode<Thing>(shape: Shape<Thing>, thing: NonNullable<Thing>): YamlMapping {
  const mapping = {};
  shape.write(thing, mapping);
  return mapping;
}

export function required<Thing>(key: string, codec: Codec<Thing>): Shape<Thing> {
  return {
    read: (fields) => codec.read(fields.required(key)),
    write(thing, into) {
      into[key] = codec.write(thing);
    },
  };
}

export function optional<Thing>(key: string, codec: Codec<Thing>): Shape<Thing | undefined> {
  return {
    read(fields) {
      const value = fields.optional(key);
      return value && codec.read(value);
    },
    write: required(key, codec).write,
  };
}

export function flag(key: string): Shape<true | undefined> {
  return { read: (fields) => fields.flag(key), write: required(key, boolean).write };
}

/** A list that may be left out when it is empty. */
export function list<Item>(key: string, item: Codec<Item>, { writeEmpty = false } = {}): Shape<readonly Item[]> {
  return {
    read: (fields) => fields.optional(key)?.items().map(item.read) ?? [],
    write(items, into) {
      if (items.length > 0 || writeEmpty) into[key] = items.map(item.write);
    },
  };
}

/** As `list`, for an attribute that is unset when it has no items. */
export function optionalList<Item>(key: string, item: Codec<Item>): Shape<readonly Item[] | undefined> {
  const { read, write } = list(key, item);
  const unlessEmpty = (items: readonly Item[]): readonly Item[] | undefined => (items.length > 0 ? items : undefined);
  return { read: (fields) => unlessEmpty(read(fields)), write };
}

/** A mapping that holds the shape's keys and no others. */
export function mapping<Thing extends object>(shape: Shape<Thing>): Codec<Thing> {
  return { read: (value) => value.fields(shape.read), write: (thing) => encode(shape, thing) };
}

/**
 * As `mapping`, for a thing that many files have in the same words, such as a wire's column. Each line is read once,
 * and each use gets a copy.
 */
export function recurringMapping<Thing extends object>(shape: Shape<Thing>): Codec<Thing> {
  const { read, write } = mapping(shape);
  const known = new Memo<Thing>();
  return {
    read(value) {
      const line = value.file.lineOf(value.node);
      return line === undefined ? read(value) : { ...known.get(line, () => read(value)) };
    },
    write,
  };
}

export function oneOf<const Word extends string>(words: readonly Word[]): Codec<Word> {
  return plain((value) => value.oneOf(words));
}

function plain<Thing extends YamlData>(read: (value: YamlCursor) => Thing): Codec<Thing> {
  return { read, write: (thing) => thing };
}

export const text = plain((value) => value.text());
export const name = plain((value) => value.name());
export const names = plain<readonly string[]>((value) => value.names());
export const integer = plain((value) => value.integer());
export const boolean = plain((value) => value.boolean());

/** Liquibase spreads a qualified name over three keys, which depend on the part that it plays. */
export function qualifiedName(catalog: string, schema: string, own: string): Shape<ObjectName> {
  return shapeOf<ObjectName>({
    catalog: optional(catalog, name),
    schema: optional(schema, name),
    name: required(own, name),
  });
}
