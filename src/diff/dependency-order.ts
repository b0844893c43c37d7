import { keyOf } from '../model/lookup.js';
import type { ObjectName, Table } from '../model/schema.js';
import { namesReadBy, type View } from '../model/view.js';

/** Each table after those of the others that it refers to, except around a cycle. */
export function referencedFirst(tables: readonly Table[]): Table[] {
  return dependenciesFirst(tables, (table) => table.foreignKeys.map((key) => key.target));
}

/** Each view after those of the others that it reads. */
export function readFirst(views: readonly View[]): View[] {
  return dependenciesFirst(views, (view) => namesReadBy(view.query));
}

// A chain of references can be longer than the call stack, so this depth-first search keeps a stack of its own.
export function dependenciesFirst<Thing extends { readonly name: ObjectName }>(
  things: readonly Thing[],
  dependenciesOf: (thing: Thing) => ObjectName[],
): Thing[] {
  const unvisited = new Map(things.map((thing) => [keyOf(thing.name), thing]));
  const ordered: Thing[] = [];
  const path: { readonly thing: Thing; readonly waitsFor: ObjectName[] }[] = [];
  const visit = (name: ObjectName): void => {
    const thing = unvisited.get(keyOf(name));
    if (!thing) return;
    unvisited.delete(keyOf(name));
    path.push({ thing, waitsFor: dependenciesOf(thing).reverse() });
  };

  for (const { name } of things) {
    visit(name);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const next = top.waitsFor.pop();
      if (next) {
        visit(next);
      } else {
        ordered.push(top.thing);
        path.pop();
      }
    }
  }
  return ordered;
}
