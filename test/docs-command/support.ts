import type { Project } from '../support/project.js';
import { dbTable, entity, field } from '../support/proto.js';

export const hostile =
  '</script><img src=x onerror="document.title=1"> a|b \\| `c` @name **d** [e](f) &amp; $g$ <!-- __proto__';

/** Puts the hostile text wherever a user's words reach the docs. */
export async function documentHostile(project: Project): Promise<void> {
  const text = JSON.stringify(hostile);
  project.declare(
    entity(
      'Item',
      `name: ${text} description: ${text} views: { name: "all" view: "V" description: ${text} }`,
      dbTable(`checks: { name: ${text} sql: ${JSON.stringify(`{a} <> '${hostile}'`)} }`),
      `// ${hostile}`,
      field('string a = 1', `name: ${text} description: ${text} default_value: ${text}`),
      field('Item parent = 2', 'name: "__proto__"'),
    ),
  );
  await project.ok('diff', '--write', 'init');
  await project.ok('docs', '--out', 'site', '--title', hostile);
}
