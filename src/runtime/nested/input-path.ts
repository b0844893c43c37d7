import { type Issue, ValidationError, WriteError } from '../errors.js';
import type { MappedEntity } from '../mapping.js';

/** A place in the values that `create` or `update` was given, such as `comments.create[1]`. */
export class InputPath {
  /** `root` is the entity whose repository was called. */
  constructor(
    private readonly root: MappedEntity,
    readonly text = '',
  ) {}

  to(name: string): InputPath {
    return new InputPath(this.root, this.text === '' ? name : `${this.text}.${name}`);
  }

  item(index: number): InputPath {
    return new InputPath(this.root, `${this.text}[${index}]`);
  }

  invalid(reason: string): ValidationError {
    return new ValidationError(this.root.name, [{ field: this.text, reason }]);
  }

  /** Says in an error that it is about this place. */
  locate(error: unknown): unknown {
    if (this.text === '') return error;
    if (error instanceof WriteError) return error.at(this.text);
    if (!(error instanceof ValidationError)) return error;
    const placed = ({ row: _, ...issue }: Issue): Issue => ({ ...issue, field: this.to(issue.field).text });
    return new ValidationError(this.root.name, error.issues.map(placed));
  }

  /** The same place in every item of its lists. */
  get general(): InputPath {
    return new InputPath(this.root, this.text.replaceAll(/\[\d+]/g, ''));
  }
}

/** Places the error of work on several rows at once. The database does not say which of them it refused. */
export function locateAmong(rows: readonly { readonly path: InputPath }[], error: unknown): unknown {
  const index = rows.length === 1 ? 0 : error instanceof ValidationError ? error.issues[0]?.row : undefined;
  const path = index === undefined ? rows[0]?.path.general : rows[index]?.path;
  return path ? path.locate(error) : error;
}
