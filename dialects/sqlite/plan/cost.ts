import type { Cost } from '../../api/plan.js';

/** SQLite has one writer at a time, so a migration blocks all others, whichever table they write. */
export const rewrite: Cost = { work: 'rewrite', blocks: 'writes' };
export const scan: Cost = { work: 'scan', blocks: 'writes' };
