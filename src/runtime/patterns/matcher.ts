import { type Context, createContext, Script } from 'node:vm';
import type { RE2JS } from 're2js';
import type { EntityDefinition } from '../definition.js';
import { translatePattern } from './translate.js';

/** Whether the whole of a value matches. Undefined if the match was stopped for taking too long. */
type Matcher = (value: string) => boolean | undefined;

/** The processor time that a backtracking match may take. */
export const matchMilliseconds = 100;

let re2: typeof RE2JS | undefined;
let sandbox: { readonly script: Script; readonly context: Context } | undefined;
const matchers = new Map<string, Matcher>();

/** Loads RE2 if a field has a pattern. Call it before any value is checked. */
export async function loadPatternEngine(entities: readonly EntityDefinition[]): Promise<void> {
  if (lacksPatternEngine(entities)) re2 = (await import('re2js')).RE2JS;
}

export function lacksPatternEngine(entities: readonly EntityDefinition[]): boolean {
  return !re2 && entities.some(({ fields }) => Object.values(fields).some(({ rules }) => rules?.pattern !== undefined));
}

/** Matches in linear time where RE2 can, and otherwise by backtracking under a time limit. */
export function matcherFor(pattern: string): Matcher {
  const known = matchers.get(pattern);
  if (known) return known;
  const translation = translatePattern(pattern);
  const linear = translation.re2 === undefined ? undefined : re2?.compile(translation.re2);
  const matcher: Matcher = (value) => (linear ? linear.testExact(value) : testInTime(translation.javascript, value));
  if (re2) matchers.set(pattern, matcher);
  return matcher;
}

/** Only a script's timeout can interrupt a regular expression. */
function testInTime(expression: RegExp, value: string): boolean | undefined {
  sandbox ??= { script: new Script('test()'), context: createContext() };
  const { script, context } = sandbox;
  const start = process.cpuUsage();
  context.test = () => expression.test(value);
  try {
    // The timeout goes by the clock, so it also ends a quick match in a process that was kept waiting.
    for (let used = 0; used < matchMilliseconds / 2; used = process.cpuUsage(start).user / 1000) {
      try {
        return script.runInContext(context, { timeout: matchMilliseconds }) === true;
      } catch (error) {
        if (error instanceof RangeError) return undefined;
        if (Reflect.get(Object(error), 'code') !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      }
    }
    return undefined;
  } finally {
    context.test = undefined;
  }
}
