import type { SqlObject } from '../../model/schema.js';
import { objectKinds, readCreate } from '../../sql/create-statement.js';
import { fileDialects, lexicons } from '../../sql/engine-text.js';
import { splitStatements } from '../../sql/split.js';
import { name, oneOf, required, type Shape, shapeOf, text } from './shape.js';

const { read, write } = shapeOf<SqlObject>({
  name: required('name', name),
  dialect: required('dialect', oneOf(fileDialects)),
  sql: required('sql', text),
});

export const sqlObject: Shape<SqlObject> = {
  write,
  read(fields) {
    const object = read(fields);
    const [sql = '', second] = splitStatements(object.sql, lexicons[object.dialect]);
    if (second === undefined && readCreate(sql, object.dialect)) return { ...object, sql };
    const hint = `on ${object.dialect} it can create: ${objectKinds[object.dialect].join(', ')}`;
    throw fields.required('sql').error('"sql" must be one CREATE statement', hint);
  },
};
