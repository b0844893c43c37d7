const maxKept = 10_000;

/**
 * Results that depend on nothing but a text. A slice of a file keeps all of the file in memory, so they are forgotten
 * once the code that is running waits. It also starts afresh when it has kept too many.
 */
export class Memo<Result> {
  readonly #known = new Map<string, Result>();

  get(text: string, compute: (text: string) => Result): Result {
    let result = this.#known.get(text);
    if (result === undefined) {
      if (this.#known.size === 0) queueMicrotask(() => this.#known.clear());
      if (this.#known.size >= maxKept) this.#known.clear();
      result = compute(text);
      this.#known.set(text, result);
    }
    return result;
  }
}
