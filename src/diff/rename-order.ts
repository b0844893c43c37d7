export interface Rename<Name> {
  readonly from: Name;
  readonly to: Name;
}

/**
 * Orders renames so that none takes a name that is still in use, breaking each cycle with a temporary name.
 *
 * `key` says which names collide. Where it ignores case, a change of case alone is a cycle of one, and so goes
 * through a temporary name too. `temporary` is given a count from 1, and must give a name that nothing has.
 */
export function orderRenames<Name>(
  renames: readonly Rename<Name>[],
  key: (name: Name) => string,
  temporary: (name: Name, count: number) => Name,
): Rename<Name>[] {
  const waiting = new Map(renames.map((rename) => [key(rename.from), rename]));
  const ordered: Rename<Name>[] = [];
  let temporaries = 0;

  for (const first of renames) {
    // Each rename in the chain waits for the next one to free its name.
    const chain: Rename<Name>[] = [];
    for (let next = waiting.get(key(first.from)); next; next = waiting.get(key(next.to))) {
      waiting.delete(key(next.from));
      chain.push(next);
    }

    const last = chain.at(-1);
    if (last && key(last.to) === key(first.from)) {
      const interim = temporary(first.from, ++temporaries);
      ordered.push({ from: first.from, to: interim });
      chain[0] = { from: interim, to: first.to };
    }
    for (const rename of chain.reverse()) ordered.push(rename);
  }
  return ordered;
}
