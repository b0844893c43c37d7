export type { Client, Database, DatabaseTypes } from './types/client.js';
export type { Page, Slice } from './types/read-options.js';
export type { Repository } from './types/repository.js';
export type { Table, View } from './types/tables.js';
export type { Inherited, Json } from './types/traits.js';
export type { ViewRepository } from './types/view-repository.js';
export type { Where } from './types/where.js';
