import { dialectNames } from '../../dialects/api/dialect.js';
import type { Flag } from './command.js';

/** Every command takes these, so that one set of arguments serves a whole script. */
export const settingFlags: readonly Flag[] = [
  { usage: '--proto <dir>', description: 'a folder of .proto files (default: proto)', repeatable: true },
  { usage: '--migrations <dir>', description: 'the folder of changelog files (default: migrations)' },
  { usage: '--url <url>', description: 'the database (default: DATABASE_URL)' },
];

export const jsonFlag: Flag = { usage: '--json', description: 'print the result as JSON' };

export function dialectFlag(description: string): Flag {
  return { usage: '--dialect <name>', description, choices: dialectNames };
}
