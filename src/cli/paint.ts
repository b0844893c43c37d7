import type { Remark } from '../diff/describe/describe.js';

export type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';
export type Paint = (style: Style, text: string) => string;

export const signs: Record<Remark['action'], readonly [string, Style]> = {
  add: ['+', 'green'],
  drop: ['-', 'red'],
  change: ['~', 'yellow'],
};
