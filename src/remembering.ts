const maxRemembered = 10_000;

/** A pure function that works out the result for a text once. It starts afresh when it has kept too many. */
export function remembering<Result>(compute: (text: string) => Result): (text: string) => Result {
  const known = new Map<string, Result>();
  return (text) => {
    let result = known.get(text);
    if (result === undefined) {
      if (known.size >= maxRemembered) known.clear();
      result = compute(text);
      known.set(text, result);
    }
    return result;
  };
}
