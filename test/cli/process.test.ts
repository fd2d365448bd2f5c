// How the process ends: closed pipes, full disks, signals and plugins that misbehave.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { CLI, exitOf, folderWith, kolo, runProgram } from '../support/cli.js';

/** A source whose path names what it does. Closing the session leaves the file `closed`. */
const PLUGIN = `
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { tableFromRows } from 'kolo';

const one = () => tableFromRows('n int', [{ n: 1 }]);
const count = (last, end = () => {}) =>
  tableFromRows('n int', function* () {
    for (let n = 1; n <= last; n++) yield { n };
    end();
  });
const acts = {
  many: () => count(300_000, () => writeFileSync('read-all', '')),
  some: () => count(1000),
  fails: () => count(10_000, () => { throw new Error('the well ran dry'); }),
  waits: ({ signal }) => (console.log('ready'), sleep(600_000, undefined, { signal })),
  deaf: () => (console.log('ready'), sleep(600_000)),
  rejects: () => (Promise.reject(new Error('stray\\x1b')), one()),
  throws: () => (setTimeout(() => { throw new Error('stray\\x1b'); }), sleep(50).then(one)),
  hangs: () => new Promise(() => {}),
  lingers: () => (setInterval(() => {}, 1000), one()),
};
export default {
  shortFormat: 'act',
  load({ path }, context) {
    context.onClose(() => writeFileSync('closed', ''));
    return acts[path](context);
  },
};
`;

function setUp(act: string, format = 'ndjson') {
  const cwd = folderWith({ 'act.mjs': PLUGIN });
  const args = ['run', '-e', `load act.\`${act}\` as t;`, '--plugin', 'act.mjs', '--format', format];
  const start = () => {
    const child = spawn(process.execPath, [CLI, ...args], { cwd });
    onTestFinished(() => void child.kill('SIGKILL'));
    return child;
  };
  return {
    start,
    async stopWith(signal: NodeJS.Signals) {
      const child = start();
      const exit = exitOf(child);
      await once(child.stderr, 'data');
      child.kill(signal);
      return exit;
    },
    run: () => kolo(args, { cwd }),
    /** In `command`, "$@" stands for the command line. */
    inShell: (command: string) => runProgram('sh', ['-c', command, 'sh', process.execPath, CLI, ...args], { cwd }),
    has: (file: string) => existsSync(join(cwd, file)),
  };
}

test('| head ends the command quietly, before it has read the rest', async () => {
  const { inShell, has } = setUp('many');
  const exit = await inShell('{ "$@"; echo "exit $?" >&2; } | head -n 1');
  expect(exit).toEqual({ code: 0, stdout: '{"n":1}\n', stderr: 'exit 0\n' });
  expect([has('closed'), has('read-all')]).toEqual([true, false]);
});

test('a reader that stalls holds the source back, and SIGTERM still ends the command', async () => {
  const { start, has } = setUp('many');
  const child = start();
  await once(child.stdout, 'readable');
  await new Promise((resolve) => setTimeout(resolve, 500));
  child.kill('SIGTERM');
  expect(await once(child, 'exit')).toEqual([143, null]);
  expect([has('closed'), has('read-all')]).toEqual([true, false]);
});

test.runIf(existsSync('/dev/full'))('a full device is an error', async () => {
  const { code, stderr } = await setUp('some').inShell('"$@" > /dev/full');
  expect(code).toBe(1);
  expect(stderr).toMatch(/^error: cannot write to standard output: ENOSPC/);
});

test('a file that takes only a part of the last write is an error', async () => {
  const { code, stderr } = await setUp('some').inShell('ulimit -f 1; "$@" > rows');
  expect(code).toBe(1);
  expect(stderr).toMatch(/^error: cannot write to standard output: EFBIG/);
});

test('a query that fails midway fails the command, and leaves its JSON open', async () => {
  const { code, stdout, stderr } = await setUp('fails', 'json').run();
  expect(code).toBe(1);
  expect(stdout).not.toContain(']');
  expect(stderr).toContain('the well ran dry');
});

test.each([
  ['SIGINT', 130, 'interrupted'],
  ['SIGTERM', 143, 'stopped by SIGTERM'],
] as const)('%s cancels the statement and closes the session', async (signal, code, message) => {
  const { stopWith, has } = setUp('waits');
  expect(await stopWith(signal)).toEqual({ code, stdout: '', stderr: `ready\n${message}\n` });
  expect(has('closed')).toBe(true);
});

test.each(['rejects', 'throws'])('a plugin that %s out of turn fails the command with no stack trace', async (act) => {
  const { run, has } = setUp(act);
  const { code, stderr } = await run();
  expect([code, has('closed')]).toEqual([1, true]);
  expect(stderr).toMatch(/^error: unexpected failure: stray\\u001b\nhint: .*\n$/);
});

test('a plugin that ignores the signal, or never answers, neither holds the command nor passes for done', async () => {
  const [deaf, hung] = await Promise.all([setUp('deaf').stopWith('SIGTERM'), setUp('hangs').run()]);
  expect(deaf).toEqual({ code: 143, stdout: '', stderr: 'ready\nstopped by SIGTERM\n' });
  expect(hung.code).toBe(1);
  expect(hung.stderr).toMatch(/^error: the script stopped before its end\nhint: .*\n$/);
});

test('a timer that a plugin leaves behind does not keep the command alive', async () => {
  expect(await setUp('lingers').run()).toEqual({ code: 0, stdout: '{"n":1}\n', stderr: '' });
});
