export type { DatabaseTarget } from '../../dialects/registry.js';
export { HopeDbError } from '../errors.js';
export { connect } from './client.js';
export type { ConnectOptions, QueryEvent } from './connecting/options.js';
export type { Definition } from './definition.js';
export {
  CheckViolationError,
  ForeignKeyViolationError,
  type Issue,
  NotFoundError,
  ScopeError,
  StaleVersionError,
  UniqueViolationError,
  ValidationError,
} from './errors.js';
export { schemasOf } from './schemas/schemas.js';
export type { EntitySchemas, InputSchema } from './schemas/types.js';
export { type Skip, skip } from './skip.js';
export type {
  Client,
  Database,
  Inherited,
  Json,
  Page,
  Repository,
  Slice,
  Table,
  View,
  ViewRepository,
  Where,
} from './types.js';
