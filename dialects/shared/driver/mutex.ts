interface Waiter {
  resolve(release: () => void): void;
  reject(error: Error): void;
  readonly waitLimit: WaitLimit | undefined;
}

/** How long others wait for a holder that runs the app's code. That code may be one of them, which is a deadlock. */
export interface WaitLimit {
  readonly milliseconds: number;
  /** Rejects those who have waited that long. */
  error(): Error;
}

/** Gives one connection to its users in turn. */
export class Mutex {
  readonly #waiters = new Set<Waiter>();
  #holder: Waiter | undefined;
  #timer: NodeJS.Timeout | undefined;

  /** Resolves to the function that ends the turn, which may be called more than once. */
  acquire(waitLimit?: WaitLimit): Promise<() => void> {
    return new Promise((resolve, reject) => {
      const waiter = { resolve, reject, waitLimit };
      if (!this.#holder) return this.#give(waiter);
      this.#waiters.add(waiter);
      this.#watch();
    });
  }

  #give(next: Waiter): void {
    this.#holder = next;
    next.resolve(() => this.#release(next));
  }

  #watch(): void {
    const waitLimit = this.#holder?.waitLimit;
    if (waitLimit && this.#waiters.size > 0)
      this.#timer ??= setTimeout(() => this.#giveUp(waitLimit), waitLimit.milliseconds);
  }

  #release(holder: Waiter): void {
    if (this.#holder !== holder) return;
    clearTimeout(this.#timer);
    this.#holder = this.#timer = undefined;
    const next = this.#waiters.values().next().value;
    if (!next) return;
    this.#waiters.delete(next);
    this.#give(next);
    this.#watch();
  }

  #giveUp(waitLimit: WaitLimit): void {
    this.#timer = undefined;
    for (const waiter of this.#waiters) waiter.reject(waitLimit.error());
    this.#waiters.clear();
  }
}
