// Runs a typical small script through the bundled command, and saves the code that V8 compiled on the way.

import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadCommand } from '../src/cli/load-command.ts';

const SCRIPT = `
set least = "0";
set teams = '''{"team":"a","city":"Oslo"}''';
load jsonStr.\`teams\` as teams;
load csv.\`players.csv\` where header="true" and inferSchema="true" as players;
select t.city, count(*) as n, sum(p.score) as total, round(avg(p.id), 1) as mean, max(upper(p.team)) as last
from players p left join teams t on p.team = t.team
where p.id > \${least} and p.team in ('a', 'b') and p.score is not null
group by t.city order by n desc limit 10 as result;
`;

const dist = process.argv[2];
const home = mkdtempSync(join(tmpdir(), 'kolo-warm-up-'));
writeFileSync(join(home, 'players.csv'), 'id,team,score,day\n1,a,2.5,2024-01-31\n2,"b",,2024-02-01\n');
const { main, cacheFile, makeCache } = loadCommand(dist, { useCache: false });
process.on('exit', () => {
  rmSync(home, { recursive: true });
  writeFileSync(`${cacheFile}.draft`, makeCache());
  renameSync(`${cacheFile}.draft`, cacheFile);
});
await main(['run', '--home', home, '-e', SCRIPT], { importModule: (specifier) => import(specifier) });
