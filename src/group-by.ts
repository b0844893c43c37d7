/** Like `Map.groupBy`, which Node 20 lacks, but leaves out things whose key is undefined. */
export function groupBy<Thing, Key>(
  things: Iterable<Thing>,
  keyFor: (thing: Thing) => Key | undefined,
): Map<Key, Thing[]> {
  const groups = new Map<Key, Thing[]>();
  for (const thing of things) {
    const key = keyFor(thing);
    if (key === undefined) continue;
    const group = groups.get(key);
    if (group) group.push(thing);
    else groups.set(key, [thing]);
  }
  return groups;
}
