import { groupBy } from '../../group-by.js';
import type { Pair } from '../transition/transition.js';

/** Pairs old things with new ones in rounds, each round taking what the earlier ones left. */
export class Matcher<Thing> {
  readonly before: Set<Thing>;
  readonly after: Set<Thing>;
  readonly pairs: Pair<Thing>[] = [];
  readonly #forbids: (pair: Pair<Thing>) => boolean;

  constructor(before: Iterable<Thing>, after: Iterable<Thing>, forbids: (pair: Pair<Thing>) => boolean) {
    this.before = new Set(before);
    this.after = new Set(after);
    this.#forbids = forbids;
  }

  pair(pair: Pair<Thing>): void {
    this.before.delete(pair.before);
    this.after.delete(pair.after);
    this.pairs.push(pair);
  }

  /** Pairs things whose identity is unique on each side. With `inOrder`, equal-sized groups pair by position too. */
  pairBy(identify: (thing: Thing) => string | undefined, inOrder = false): Pair<Thing>[] {
    if (this.before.size === 0 || this.after.size === 0) return [];
    const start = this.pairs.length;
    const candidates = groupBy(this.after, identify);
    for (const [identity, olds] of groupBy(this.before, identify)) {
      const news = candidates.get(identity) ?? [];
      if (news.length !== olds.length || (olds.length > 1 && !inOrder)) continue;
      for (const [position, before] of olds.entries()) {
        const after = news[position];
        if (after && !this.#forbids({ before, after })) this.pair({ before, after });
      }
    }
    return this.pairs.slice(start);
  }
}
