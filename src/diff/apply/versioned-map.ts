import { keyOf } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';

interface Version<Thing> {
  readonly version: number;
  readonly thing: Thing | undefined;
  readonly earlier: Version<Thing> | undefined;
}

/**
 * Tables or views by name. It knows which of them use a given name, and keeps what it held at each `freeze`, so
 * neither a rename nor a snapshot costs more in a larger schema.
 */
export class VersionedMap<Thing extends { readonly name: ObjectName }> {
  readonly #entries = new Map<string, Version<Thing>>();
  readonly #users = new Map<string, Set<Thing>>();
  readonly #namesUsedBy: (thing: Thing) => ObjectName[];
  #version = 0;

  constructor(namesUsedBy: (thing: Thing) => ObjectName[]) {
    this.#namesUsedBy = namesUsedBy;
  }

  get(name: ObjectName, version = this.#version): Thing | undefined {
    return asOf(this.#entries.get(keyOf(name)), version);
  }

  all(version = this.#version): Thing[] {
    return [...this.#entries.values()].map((entry) => asOf(entry, version)).filter((thing) => thing !== undefined);
  }

  usersOf(name: ObjectName): Thing[] {
    return [...(this.#users.get(keyOf(name)) ?? [])];
  }

  set(name: ObjectName, thing: Thing | undefined): void {
    const last = this.#entries.get(keyOf(name));
    const earlier = last?.version === this.#version ? last.earlier : last;
    // A name that comes back goes last, so that the order does not depend on what is no longer there.
    if (last && !last.thing) this.#entries.delete(keyOf(name));
    this.#entries.set(keyOf(name), { version: this.#version, thing, earlier });
    if (last?.thing) for (const users of this.#listsFor(last.thing)) users.delete(last.thing);
    if (thing) for (const users of this.#listsFor(thing)) users.add(thing);
  }

  /** Gives a version number with which `get` and `all` see the map as it is now. */
  freeze(): number {
    return this.#version++;
  }

  #listsFor(thing: Thing): Set<Thing>[] {
    return this.#namesUsedBy(thing).map((name) => {
      const users = this.#users.get(keyOf(name)) ?? new Set();
      this.#users.set(keyOf(name), users);
      return users;
    });
  }
}

function asOf<Thing>(newest: Version<Thing> | undefined, version: number): Thing | undefined {
  let entry = newest;
  while (entry && entry.version > version) entry = entry.earlier;
  return entry?.thing;
}
