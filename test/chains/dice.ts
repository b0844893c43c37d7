import { SimpleFaker } from '@faker-js/faker';

/** The chance in a chain, which falls the same way for the same seed. */
export class Dice {
  readonly #random: SimpleFaker;
  #uids = 1;

  constructor(seed: number) {
    this.#random = new SimpleFaker({ seed });
  }

  pick<const Thing>(things: readonly Thing[]): Thing {
    return this.#random.helpers.arrayElement(things);
  }

  /** Undefined if there are none. */
  any<Thing>(things: readonly Thing[]): Thing | undefined {
    return things.length > 0 ? this.pick(things) : undefined;
  }

  /** The uids of one or two. */
  some(things: readonly { uid: number }[]): number[] {
    return this.#random.helpers.arrayElements(things, { min: 1, max: 2 }).map(({ uid }) => uid);
  }

  shuffled<Thing>(things: readonly Thing[]): Thing[] {
    return this.#random.helpers.shuffle(things);
  }

  chance(probability: number): boolean {
    return this.#random.datatype.boolean(probability);
  }

  times(min: number, max: number, work: () => void): void {
    for (let left = this.#random.number.int({ min, max }); left > 0; left--) work();
  }

  uid(): number {
    return ++this.#uids;
  }

  /** A new name, or none, which leaves it to hope-db. */
  name(prefix: string): string {
    return this.pick(['', `${prefix}${this.uid()}`]);
  }
}
