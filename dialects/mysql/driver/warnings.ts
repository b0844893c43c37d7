import type { Client } from './client.js';

/** The numbers of the warnings that are errors in a statement that writes. Others, as of old syntax, stay warnings. */
const badValue = Object.values({
  wrongArguments: 1210,
  outOfRange: 1264,
  truncated: [1265, 1292],
  tooLarge: 1301,
  divisionByZero: 1365,
  wrongValue: [1366, 1411],
  dateOverflow: 1441,
  logarithm: 3020,
  jsonCast: [3155, 3156],
}).flat();

export async function valueWarning(client: Client): Promise<string | undefined> {
  const warnings = await client.query<{ Level: string; Code: unknown; Message: string }>('SHOW WARNINGS');
  return warnings.find(({ Level, Code }) => Level === 'Warning' && badValue.includes(Number(Code)))?.Message;
}
