import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { folderWith, kolo, ROOT, runProgram } from '../../support/cli.js';
import { codeBlocks } from '../../support/markdown.js';
import { cellsOf, schemaOf, tableNames } from './gateway.mjs';
import { ZK } from './server.mjs';
import { CONNECT, connected, newTable, numbered, numberedCells } from './support.js';

export function scriptTests(): void {
  test('a Byzer script needs only zk and family, whether or not its table exists', async () => {
    const table = newTable();
    const script = (key: string): string => `
      -- 连接
      connect hbase where \`zk\`="${ZK}"
      and \`family\`="cf" as store;
      load hbase.\`store:${table}\`
      as before;
      select * from before as shown;
      select '${key}' as rowkey, 'a new row' as name as fresh;
      save fresh as hbase.\`store:${table}\`;`;
    const first = await kolo(['run', '-e', script('1')]);
    expect(first).toMatchObject({ code: 0, stderr: expect.stringContaining('1 read = 1 written + 0 rejected') });
    const second = await kolo(['run', '--format', 'json', '-e', `${script('2')} select * from shown;`]);
    const stored = await cellsOf(table, 'utf8', true);
    expect(stored.map((cell) => cell.slice(0, 3))).toEqual(['1', '2'].map((key) => [key, 'cf:name', 'a new row']));
    expect(second.stderr).not.toContain('warning');
    expect(JSON.parse(second.stdout)).toEqual(
      stored.map(([rowkey, , , time]) => ({ rowkey, content: `{"cf:name":"a new row","cf:name_ts":${time}}` })),
    );
  });

  test('every name of the source shares one connection, and a namespace is made when missing', async () => {
    const { text, warnings } = await connected();
    const [namespace, full] = [newTable(), 'org.apache.spark.sql.execution.datasources.hbase'];
    await text(`${numbered(3)} save numbered as hbase2x.\`h:${namespace}:people\`;`);
    expect(await cellsOf(`${namespace}:people`)).toEqual(numberedCells(3));
    expect((await schemaOf(`${namespace}:people`)).ColumnSchema.map(({ name }) => name)).toEqual(['f']);
    for (const load of [
      `load hbase.\`h:people\` where namespace="${namespace}"`,
      `load hbase.\`${namespace}:people\` where \`hbase.zookeeper.quorum\`="127.0.0.1" and \`hbase.zookeeper.property.clientPort\`="12181" and znode="/hbase/"`,
      `load hbase.\`h:${namespace}:people\` where implClass="${full}"`,
      `load \`${full}\`.\`h:${namespace}:people\``,
      `connect hbase2x where zk="127.0.0.1:1,${ZK}" and namespace="${namespace}" as two; load hbase.\`two:people\``,
    ]) {
      expect(await text(`${load} as t; select count(*) from t`)).toEqual([['3']]);
    }
    expect(warnings()).toEqual([]);
    await text(`load hbase.\`h:${namespace}:people\` where \`hbase.rootdir\`="/x" as t`);
    expect(warnings()).toMatchObject([{ message: 'the option hbase.rootdir has no effect' }]);
  });

  test('the library bundle saves and scans, and lets its process end with a reader left open', async () => {
    const table = newTable();
    const script = `${CONNECT} ${numbered(500)} save numbered as hbase.\`h:${table}\`;
      load hbase.\`h:${table}\` where scanRows="7" and retries="0" as t`;
    const program = `
      const { openSession } = await import(${JSON.stringify(pathToFileURL(join(ROOT, 'dist', 'index.js')))});
      const session = await openSession();
      const result = await session.run(${JSON.stringify(script)});
      await result[Symbol.asyncIterator]().next();
      console.log((await result.rows()).length);
      await session.close();
      await new Promise((resolve) => setTimeout(resolve, 50));
      console.log(process.getActiveResourcesInfo().filter((name) => /TCP/.test(name)).length);`;
    expect(await runProgram(process.execPath, ['--input-type=module', '-e', program])).toEqual({
      code: 0,
      stdout: '500\n0\n',
      stderr: '',
    });
  });

  test('a wrong znode fails with one line', async () => {
    const { code, stderr } = await kolo([
      'run',
      '-e',
      `load hbase.\`t\` where zk="${ZK}" and znode="/hbase-unsecure" as t`,
    ]);
    expect([code, stderr.split('\n')[0]]).toEqual([
      1,
      expect.stringContaining(`ZooKeeper at ${ZK} names no HBase server in /hbase-unsecure/master`),
    ]);
  });

  test('the examples of the manual run', async () => {
    const blocks = codeBlocks('docs/hbase.md', 'sql');
    const cwd = folderWith();
    const results = [];
    for (const [index, block] of blocks.entries()) {
      // The first example makes the connection that the others use.
      const script = index === 0 ? block : `${blocks[0]?.split(';')[0]};\n${block}`;
      const { code, stdout, stderr } = await kolo(['run', '--format', 'csv', '-e', script], { cwd });
      expect([code, stderr]).toEqual([0, expect.not.stringContaining('warning')]);
      results.push(stdout);
    }
    expect(results[0]).toBe('rowkey,name,age\nu2,Bo,41\n');
    expect(await tableNames()).toContain('backup:people');
    expect(await cellsOf('backup:people', 'hex', true)).toEqual(await cellsOf('people', 'hex', true));
  });
}
