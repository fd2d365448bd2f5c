import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { gitUrlOf } from '../../src/runtime/libraries.js';
import { folderWith, kolo } from '../support/cli.js';
import { testSession } from '../support/sessions.js';

afterEach(() => vi.unstubAllEnvs());

test('project starts at the working directory and hdfs at the home; options become variables', async () => {
  const cwd = folderWith({
    'job.byzer': 'set dir="lib"; include project.`${dir}/a.mlsql` where n="2"; include hdfs.`/b.ksql`; select * from b',
    'lib/a.mlsql': '\ufeffselect ${n} as v as a;\r\n',
    'home/b.ksql': 'select v + 1 as v from a as b',
  });
  expect(await kolo(['run', 'job.byzer', '--home', 'home', '--format', 'csv'], { cwd })).toEqual({
    code: 0,
    stdout: 'v\n3\n',
    stderr: '',
  });
});

test('an error shows the included line, and the chain', async () => {
  const cwd = folderWith({
    'job.ksql': '\ninclude project.`a.ksql`;\n!broken;',
    'a.ksql': 'include project.`b.ksql`;',
    'b.ksql': "set broken='''\nselect nope''';",
  });
  const { code, stderr } = await kolo(['run', 'job.ksql'], { cwd });
  expect([code, stderr]).toEqual([
    1,
    "b.ksql:2:8: error: unknown column nope\n 2 | select nope''';\n   |        ^^^^\n  in the macro broken, from job.ksql:3:1\n",
  ]);
});

test('a cycle is named; including a file twice is none', async () => {
  const home = folderWith({
    'a.ksql': 'include hdfs.`b.ksql`',
    'b.ksql': 'include hdfs.`./a.ksql`',
    'once.ksql': 'set n="${n}x"',
  });
  const { failure, text } = await testSession({ home, variables: { n: '' } });
  expect((await failure('include hdfs.`a.ksql`')).message).toBe(
    'these files include each other in a circle: a.ksql → b.ksql → ./a.ksql',
  );
  expect(await text("include hdfs.`once.ksql`; include hdfs.`once.ksql`; select '$n'")).toEqual([['xx']]);
});

test.each([
  ['include hdfs.`nope.ksql`', 'there is no script nope.ksql'],
  ['include stdlib.`../README`', 'the standard library has no module ../README'],
  ['include local.`core.a`', "core.a starts with no library's alias"],
  ['include script.`a`', 'include script is not supported'],
  ['include lib.`--upload-pack=x`', '--upload-pack=x is neither host/user/repo nor a git URL'],
  ['include lib.`./repo` where commit="--orphan"', 'commit must be a hash, a tag or a branch'],
  ['include lib.`./repo` where comit="1"', 'include lib has no option comit'],
])('%s', async (script, message) => {
  expect((await (await testSession()).failure(script)).message).toBe(message);
});

describe('libraries', () => {
  /** A repository with two commits, and an empty cache. */
  function library() {
    const [folder, cache] = [
      folderWith({
        'package.json': '{}',
        'udf/hello.mlsql': "select 'one ${who}'",
        'udf/hello.byzer': "select 'byzer'",
      }),
      folderWith(),
    ];
    vi.stubEnv('KOLO_CACHE_DIR', cache);
    const git = (...args: string[]) =>
      execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', ...args], {
        cwd: folder,
        encoding: 'utf8',
      }).trim();
    const commit = (text?: string) => {
      if (text) writeFileSync(join(folder, 'udf/hello.mlsql'), `select '${text}'`);
      git('add', '-A');
      git('commit', '-qm', 'change');
      return git('rev-parse', 'HEAD');
    };
    git('init', '-q');
    const first = commit();
    commit('two');
    const using = (options: string, module = 'udf.hello') =>
      `include lib.\`file://${folder}\` where alias="core" ${options}; include local.\`core.${module}\` where who="you"`;
    return { folder, cache: join(cache, 'libraries'), first, commit, using };
  }

  test('one is pinned by commit, and then needs no repository', async () => {
    const { folder, first, using } = library();
    const { text } = await testSession();
    expect([
      await text(using('')),
      await text(using(`and commit="${first}"`)),
      await text(using('', 'udf.hello.byzer')),
    ]).toEqual([[['two']], [['one you']], [['byzer']]]);
    rmSync(join(folder, '.git'), { recursive: true });
    expect(await (await testSession()).text(using(`and commit="${first}"`))).toEqual([['one you']]);
  });

  test('force clones again', async () => {
    const { commit, using } = library();
    const { text } = await testSession();
    await text(using(''));
    commit('three');
    expect([await text(using('')), await text(using('and force="true"'))]).toEqual([[['two']], [['three']]]);
  });

  test('a failed clone leaves nothing in the cache', async () => {
    const { folder, cache, commit, using } = library();
    const { failure } = await testSession();
    expect((await failure(using('and commit="abcdef1"'))).message).toMatch(/^checking out abcdef1 failed/);
    rmSync(join(folder, 'package.json'));
    commit();
    expect([(await failure(using(''))).message, readdirSync(cache)]).toEqual([
      expect.stringContaining('has no package.json'),
      [],
    ]);
  });

  test('host/user/repo means https, at the mirror if there is one', () => {
    expect(gitUrlOf({ address: 'localhost/me/lib', mirror: undefined }, '/')).toBe('https://localhost/me/lib');
    expect(gitUrlOf({ address: 'localhost/me/lib', mirror: '127.0.0.1' }, '/')).toBe('https://127.0.0.1/me/lib');
  });
});
