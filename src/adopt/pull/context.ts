import type { PulledColumn, PulledDatabase } from '../../../dialects/api/adoption.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import type { ModelSettings } from '../../model/settings.js';
import type { EnumModel } from './message-model.js';
import type { StoredNames } from './names.js';
import type { Outline } from './outline.js';

export interface PullContext {
  readonly database: PulledDatabase;
  readonly dialect: Dialect;
  readonly settings: ModelSettings;
}

/** What is settled for all messages before any gets its options. */
export interface MessageContext extends PullContext {
  readonly outlines: ReadonlyMap<string, Outline>;
  readonly enums: ReadonlyMap<PulledColumn, EnumModel>;
  readonly names: StoredNames;
}
