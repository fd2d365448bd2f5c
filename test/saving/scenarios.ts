import { type Cells, table, type Workspace } from './workspace.js';

const OLD = table('old', "('1', 'a'), ('2', 'b')");
const NEW = table('new', "('3', 'a'), ('4', 'b'), ('5', 'c')");

/** A way to commit, with the ids that a load gives before and after it. */
export interface Scenario {
  readonly name: string;
  readonly path: string;
  readonly prepare: string;
  readonly save: string;
  readonly before: string;
  readonly after: string;
}

function scenario(mode: string, path: string, after: string): Scenario {
  const target = `json.\`${path}\` ${path.endsWith('.json') ? '' : 'partitionBy name'}`;
  const [prepare, save] = [`${OLD} save overwrite old as ${target};`, `${NEW} save ${mode} new as ${target};`];
  return { name: `${mode} ${path}`, path, prepare, save, before: '1,2', after };
}

export const OVERWRITE_FOLDER = scenario('overwrite', 'out', '3,4,5');
export const APPEND_FOLDER = scenario('append', 'out', '1,2,3,4,5');
export const SCENARIOS = [
  OVERWRITE_FOLDER,
  APPEND_FOLDER,
  scenario('overwrite', 'out.json', '3,4,5'),
  scenario('append', 'out.json', '1,2,3,4,5'),
];

export async function idsAt(space: Workspace, path: string): Promise<string> {
  const rows: Cells = await space.run(`load json.\`${path}\` as t; select id from t order by id;`);
  return rows.join();
}
