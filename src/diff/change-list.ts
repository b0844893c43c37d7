import type { Schema } from '../model/schema.js';
import { SchemaDraft } from './apply/draft.js';
import type { SchemaChange } from './change.js';

/** Changes in the making. Each is applied as it is added, so the next can be written against what it leaves. */
export class ChangeList {
  readonly changes: SchemaChange[] = [];
  readonly draft: SchemaDraft;

  constructor(start: Schema) {
    this.draft = new SchemaDraft(start);
  }

  add(change: SchemaChange): void {
    this.draft.apply(change);
    this.changes.push(change);
  }
}
