import type { Connection } from '../../../dialects/api/connection.js';
import { type Database, readTarget, resolveUrl } from '../../../dialects/registry.js';
import { type Diagnostic, HopeDbError, throwIfErrors, UsageError } from '../../errors.js';
import type { Config, ProjectOptions } from '../../project/config.js';
import { type Access, ServerError, withConnection } from '../database.js';
import { requirePositive } from '../options.js';
import { type FleetTarget, type ListedTarget, nameOf, readTargets } from './targets.js';

const defaultConcurrency = 4;

export interface FleetOptions<Result> extends ProjectOptions {
  /** The path of a targets file, or the targets themselves. */
  readonly targets: string | readonly FleetTarget[];
  /** How many targets to work on at once. */
  readonly concurrency?: number;
  /** Called for each target as soon as its outcome is known. */
  readonly onTarget?: (report: TargetReport<Result>) => void;
}

export type TargetReport<Result> = { readonly target: string } & (
  | { readonly outcome: 'done'; readonly result: Result }
  /** `unreachable` also covers a connection that was lost midway. */
  | { readonly outcome: 'failed' | 'unreachable'; readonly errors: readonly Diagnostic[] }
  /** The rollout stopped before it got here. */
  | { readonly outcome: 'skipped' }
);

/** Visits the targets of a fleet, and keeps one report for each. */
export class Fleet<Result> {
  readonly #targets: readonly ListedTarget[];
  readonly #databases = new Map<FleetTarget, Database>();
  readonly #options: FleetOptions<Result>;
  readonly #ledger: string | undefined;
  readonly #reports = new Map<FleetTarget, TargetReport<Result>>();

  constructor(options: FleetOptions<Result>, config: Config) {
    const { targets, url, concurrency, env = process.env } = options;
    if (url !== undefined) throw new UsageError('give either --url or --targets');
    requirePositive('--concurrency', concurrency);
    const listed = typeof targets === 'string' ? readTargets(targets, config, env) : targets;
    this.#targets = listed.map((target) => ({
      ...target,
      name: nameOf(target),
      url: resolveUrl(target.url, config.cwd),
    }));
    this.#options = options;
    this.#ledger = config.ledger;
  }

  /** The targets that have no report yet, in order. */
  remaining(): FleetTarget[] {
    return this.#targets.filter((target) => !this.#reports.has(target));
  }

  /** Runs `action` for the remaining targets, a bounded number at once, for as long as `mayStart` allows. */
  async each(action: (target: FleetTarget) => Promise<unknown>, mayStart = (): boolean => true): Promise<void> {
    await this.#readUrls();
    const remaining = this.remaining();
    const queue = remaining.values();
    const worker = async (): Promise<void> => {
      for (const target of queue) if (mayStart()) await action(target);
    };
    const length = Math.min(remaining.length, this.#options.concurrency ?? defaultConcurrency);
    const outcomes = await Promise.allSettled(Array.from({ length }, worker));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  /** Runs `work` on a target and reports how it went. A result of `undefined` leaves the target for later. */
  async visit(
    target: FleetTarget,
    options: Access,
    work: (connection: Connection) => Promise<Result | undefined>,
  ): Promise<TargetReport<Result> | undefined> {
    let connected = false;
    try {
      const address = {
        target: this.#databases.get(target) ?? target.url,
        schema: target.schema,
        ledger: this.#ledger,
      };
      const result = await withConnection(address, options, (connection) => {
        connected = true;
        return work(connection);
      });
      return result && this.#report(target, { target: nameOf(target), outcome: 'done', result });
    } catch (error) {
      if (!(error instanceof HopeDbError)) throw error;
      const lost = error instanceof ServerError && error.reason === 'disconnected';
      const outcome = lost || !(connected || error instanceof UsageError) ? 'unreachable' : 'failed';
      return this.#report(target, { target: nameOf(target), outcome, errors: error.diagnostics });
    }
  }

  /** One report for each target, in the targets' order. Any that was not visited is reported as skipped. */
  finish(): TargetReport<Result>[] {
    return this.#targets.map(
      (target) => this.#reports.get(target) ?? this.#report(target, { target: nameOf(target), outcome: 'skipped' }),
    );
  }

  /** A mistake in a file's URL stops the command before it connects. Any other is reported when its target is visited. */
  async #readUrls(): Promise<void> {
    const problems: Diagnostic[] = [];
    for (const target of this.#targets.filter((candidate) => !this.#databases.has(candidate))) {
      try {
        this.#databases.set(target, await readTarget(target.url));
      } catch (error) {
        if (!(error instanceof HopeDbError)) throw error;
        const { place } = target;
        if (place && error instanceof UsageError)
          problems.push(...error.diagnostics.map((found) => ({ ...found, place })));
      }
    }
    throwIfErrors(problems);
  }

  #report(target: FleetTarget, report: TargetReport<Result>): TargetReport<Result> {
    this.#reports.set(target, report);
    this.#options.onTarget?.(report);
    return report;
  }
}

/** Reads every target of a fleet. Nothing stops it early. */
export async function readFleet<Result>(
  options: FleetOptions<Result>,
  config: Config,
  read: (connection: Connection) => Promise<Result>,
  access: Access = { readOnly: true },
): Promise<TargetReport<Result>[]> {
  const fleet = new Fleet(options, config);
  await fleet.each((target) => fleet.visit(target, access, read));
  return fleet.finish();
}
