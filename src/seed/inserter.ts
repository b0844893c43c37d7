import { HopeDbError, messageOf } from '../errors.js';
import { violationIn } from '../runtime/broken-references.js';
import type { EntityContext } from '../runtime/context.js';
import type { Row } from '../runtime/decode.js';
import { CheckViolationError, ForeignKeyViolationError, UniqueViolationError } from '../runtime/errors.js';
import { EntityRepository } from '../runtime/repository/repository.js';
import type { KeysByReference } from './keys.js';
import type { RowMaker } from './rows.js';

/** How often one row is changed and sent again. */
const mostRefusals = 1000;

/** The classes of SQLSTATE for bad data, a broken constraint and a trigger's own error, and SQLite's code for them. */
const aboutTheRow = /^(01|22|23|45|P0|SQLITE_CONSTRAINT)/;
/** MySQL's "incorrect value", which has the general SQLSTATE. */
const incorrectValue = 1366;

/**
 * Only the database knows what its checks, indexes, domains and triggers allow, so it is the judge. Rows go in batches
 * that grow while it takes them. A row that it refuses is changed where the error points, and sent again.
 */
export class Inserter {
  readonly #repository: EntityRepository;
  #size: number;

  constructor(
    private readonly context: EntityContext,
    private readonly maker: RowMaker,
  ) {
    this.#repository = new EntityRepository(context);
    // A batch that fails uses up generated keys.
    this.#size = maker.clues.expectsRefusals ? 1 : Infinity;
  }

  /** Inserts one row for each of `given`, with those values. */
  async insert(given: readonly Row[], keys: KeysByReference): Promise<void> {
    for (let done = 0; done < given.length; ) {
      const next = given.slice(done, done + this.#size);
      const rows = next.map((values) => this.maker.make(values, keys));
      const refusal = await this.#send(rows);
      this.#size = refusal ? 1 : this.#size * 2;
      if (refusal && rows.length > 1) {
        for (const row of rows) this.maker.forget(row);
        continue;
      }
      const [last = {}, itsValues = {}] = [rows.at(-1), next.at(-1)];
      if (refusal) await this.#repair(last, itsValues, keys, refusal);
      this.maker.accept(last);
      done += rows.length;
    }
  }

  async #repair(row: Row, given: Row, keys: KeysByReference, first: Error): Promise<void> {
    const counts = new Map<string, number>();
    let refusal: Error | undefined = first;
    for (let attempt = 0; refusal; attempt++) {
      const obstacle = obstacleIn(refusal);
      const count = counts.get(obstacle) ?? 0;
      counts.set(obstacle, count + 1);
      if (attempt === mostRefusals) throw this.#failure(counts);
      this.maker.revise(row, given, keys, this.maker.clues.suspects(refusal, count), count);
      refusal = await this.#send([row]);
    }
  }

  /** Gives the error, if other values might avoid it. The rows are sent in a savepoint. */
  async #send(rows: readonly Row[]): Promise<Error | undefined> {
    try {
      await this.#repository.createMany(rows);
      return undefined;
    } catch (error) {
      // Also for the checks that the protos do not declare, such as a domain's.
      const violation = violationIn(error, this.context.mapping);
      if (violation?.kind === 'check') return new CheckViolationError(this.maker.entity.name, violation.name, error);
      if (isRefusal(error)) return error;
      throw error;
    }
  }

  #failure(counts: ReadonlyMap<string, number>): HopeDbError {
    const frequent = [...counts]
      .sort(([, a], [, b]) => b - a)
      .filter(([, count], at) => at === 0 || count >= mostRefusals / 10);
    const { name, place } = this.maker.entity;
    return new HopeDbError(
      `cannot make up a row of ${name} that gets past ${frequent.map(([what]) => what).join(' and ')}`,
      {
        place,
        hint: 'nothing was added; ask for fewer rows, or give the fields mock rules, such as string_rule: { candidates: [...] }',
      },
    );
  }
}

function isRefusal(error: unknown): error is Error {
  if ([CheckViolationError, UniqueViolationError, ForeignKeyViolationError].some((kind) => error instanceof kind))
    return true;
  if (!(error instanceof Error && 'code' in error) || error instanceof HopeDbError) return false;
  const state = 'sqlState' in error ? error.sqlState : error.code;
  return aboutTheRow.test(String(state)) || Reflect.get(error, 'errno') === incorrectValue;
}

function obstacleIn(error: Error): string {
  if (error instanceof CheckViolationError) return `the check ${error.check}`;
  if (error instanceof UniqueViolationError && error.fields.length > 0)
    return `the unique index on ${error.fields.join(', ')}`;
  if (error instanceof ForeignKeyViolationError && !error.cause) return "a reference to another tenant's row";
  return `the database's "${messageOf(error.cause ?? error)}"`;
}
