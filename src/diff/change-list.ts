import type { Schema } from '../model/schema.js';
import { SchemaDraft } from './apply/draft.js';
import type { SchemaChange } from './change.js';

/** Collects changes, applying each to the draft, so that the next can be written against the resulting schema. */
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
