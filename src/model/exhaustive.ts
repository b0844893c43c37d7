// Code that must deal with every attribute of a Table, Column, Index or ForeignKey says so in one of these two ways.
// A new attribute, even an optional one, then breaks the build there.

/** A record with an entry for each attribute. */
export type ForEach<Thing, Entry> = { readonly [Key in keyof Required<Thing>]: Entry };

/**
 * What is left once every attribute has been destructured:
 *
 *     const { name, columns, kind, amongLive, ...rest } = index;
 *     rest satisfies NothingLeft;
 */
export type NothingLeft = Readonly<Record<string, never>>;
