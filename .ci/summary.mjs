// Prints the closing line of .ci/run from the folder it fills: STEP.json is a vitest report, STEP.failed a failed step.

import { readdirSync, readFileSync } from 'node:fs';
import { join, parse } from 'node:path';

const folder = process.argv[2];
const files = readdirSync(folder).map((name) => parse(name));
const reports = new Map(
  files
    .filter(({ ext }) => ext === '.json')
    .map(({ name, base }) => [name, JSON.parse(readFileSync(join(folder, base), 'utf8'))]),
);
const failedSteps = files.filter(({ ext }) => ext === '.failed').map(({ name }) => name);
const total = (count) => [...reports.values()].reduce((sum, report) => sum + count(report), 0);

const passed = total((report) => report.numPassedTests);
const skipped = total((report) => report.numPendingTests + report.numTodoTests);
// A step that failed with no failing test, as the linter does, counts as one failure.
const failed =
  total((report) => report.numFailedTests) + failedSteps.filter((name) => !reports.get(name)?.numFailedTests).length;

if (failedSteps.length > 0) console.log(`\nFailed steps: ${failedSteps.join(', ')}`);
console.log(`\n${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`);
process.exitCode = failed === 0 && passed > 0 ? 0 : 1;
