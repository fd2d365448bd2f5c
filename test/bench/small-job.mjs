import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { kolo, ratioAtMost } from './contenders.mjs';

const CITIES = ['Accra', 'Berlin', 'Cusco', 'Delhi', 'Lima', 'Oslo', 'Perth'];
const SALES = Array.from({ length: 1000 }, (_, id) => ({
  id,
  city: CITIES[((id * id) % 31) % 7],
  amount: (id * 37) % 500,
}));

const SCRIPT = `
load csv.\`sales.csv\` where header="true" and inferSchema="true" as sales;
select city, count(*) as sales, sum(amount) as total from sales group by city order by city as totals;`;

function checkAnswer(folder) {
  const printed = readFileSync(join(folder, 'kolo.out'), 'utf8').matchAll(/^\| (\w+) +\| +(\d+) \| +(\d+) \|$/gm);
  const expected = CITIES.map((city) => {
    const sales = SALES.filter((sale) => sale.city === city);
    return [city, sales.length, sales.reduce((sum, { amount }) => sum + amount, 0)];
  });
  assert.deepEqual(
    [...printed].map(([, city, count, total]) => [city, Number(count), Number(total)]),
    expected,
  );
}

export const smallJob = {
  name: 'small',
  title: 'A 1,000-row CSV file: group and print',
  prepare(folder) {
    const lines = SALES.map(({ id, city, amount }) => `${id},${city},${amount}\n`);
    writeFileSync(join(folder, 'sales.csv'), `id,city,amount\n${lines.join('')}`);
    return {
      contenders: { node: ['-e', '0'], kolo: kolo(SCRIPT) },
      repeats: 31,
      warmUp: true,
      // The probe would slow the baseline.
      withMemory: false,
      check: () => checkAnswer(folder),
      targets: (taken) => [ratioAtMost('time against node -e 0', taken.kolo.seconds / taken.node.seconds, 5)],
    };
  },
};
