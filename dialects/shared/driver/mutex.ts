interface Waiter {
  resolve(release: () => void): void;
  reject(error: Error): void;
  readonly patience: Patience | undefined;
}

/** For a holder that runs the app's code, which may itself be waiting for the lock. */
export interface Patience {
  readonly milliseconds: number;
  /** What those who have waited for that long are told. */
  error(): Error;
}

/** Gives one connection to its users in turn. */
export class Mutex {
  readonly #waiters = new Set<Waiter>();
  #holder: Waiter | undefined;
  #timer: NodeJS.Timeout | undefined;

  /** Resolves to the function that ends the turn, which may be called more than once. */
  acquire(patience?: Patience): Promise<() => void> {
    return new Promise((resolve, reject) => {
      this.#waiters.add({ resolve, reject, patience });
      this.#advance();
    });
  }

  #advance(): void {
    const [next] = this.#waiters;
    if (next && !this.#holder) {
      this.#waiters.delete(next);
      this.#holder = next;
      next.resolve(() => this.#release(next));
    }
    const patience = this.#holder?.patience;
    if (patience && this.#waiters.size > 0)
      this.#timer ??= setTimeout(() => this.#giveUp(patience), patience.milliseconds);
  }

  #release(holder: Waiter): void {
    if (this.#holder !== holder) return;
    clearTimeout(this.#timer);
    this.#holder = this.#timer = undefined;
    this.#advance();
  }

  #giveUp(patience: Patience): void {
    this.#timer = undefined;
    for (const waiter of this.#waiters) waiter.reject(patience.error());
    this.#waiters.clear();
  }
}
