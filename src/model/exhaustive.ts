// Code that must deal with every attribute of a Table, Column, Index or ForeignKey says so in one of these ways.
// A new attribute, even an optional one, then breaks the build there.

/** A record with an entry for each attribute. */
export type ForEach<Thing, Entry> = { readonly [Key in keyof Required<Thing>]: Entry };

/** An object that states every attribute, if only as undefined. */
export type Complete<Thing> = { readonly [Key in keyof Required<Thing>]: Thing[Key] };

/**
 * What is left once every attribute has been destructured:
 *
 *     const { name, columns, kind, amongLive, ...rest } = index;
 *     rest satisfies NothingLeft;
 */
export type NothingLeft = Readonly<Record<string, never>>;

/** The attributes that a record answers `true` for, in its order. */
export function attributesWhere<Thing>(answers: ForEach<Thing, boolean>): (keyof Thing & string)[] {
  return (Object.keys(answers) as (keyof Thing & string)[]).filter((key) => answers[key]);
}

/** Leaves out the properties that are undefined, as the Schema does. */
export function defined<const Thing extends object>(thing: Thing): Thing {
  const result: Partial<Thing> = {};
  for (const key in thing) if (thing[key] !== undefined) result[key] = thing[key];
  return result as Thing;
}
