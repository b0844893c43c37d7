const maxKept = 10_000;

/** Results that depend on nothing but a text. It starts afresh when it has kept too many. */
export class Memo<Result> {
  readonly #known = new Map<string, Result>();

  get(text: string, compute: (text: string) => Result): Result {
    let result = this.#known.get(text);
    if (result === undefined) {
      if (this.#known.size >= maxKept) this.#known.clear();
      result = compute(text);
      this.#known.set(text, result);
    }
    return result;
  }
}
