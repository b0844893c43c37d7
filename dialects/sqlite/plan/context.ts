import { BasePlanning } from '../../shared/plan/context.js';
import { futureRowsOf } from '../../shared/row-checks/future-rows.js';
import { WorkingNames } from './rename.js';

export class Planning extends BasePlanning {
  readonly names = new WorkingNames(this.transition);
  readonly rowsOf = futureRowsOf(this.transition, this.dialect);
}
