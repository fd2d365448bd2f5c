import { expect, onTestFinished, test, vi } from 'vitest';
import { codeBlocks } from '../../support/markdown.js';
import { testSession } from '../../support/sessions.js';
import { cypher } from './graph.js';
import { PASSWORD } from './server.mjs';

export function docs() {
  test('its examples run in order', async () => {
    vi.stubEnv('NEO4J_PASSWORD', PASSWORD);
    onTestFinished(() => void vi.unstubAllEnvs());
    const { text, warnings } = await testSession();
    const results = [];
    for (const script of codeBlocks('docs/neo4j.md', 'sql')) results.push(await text(script));
    expect([results[0], ...results.slice(-2)]).toEqual([[['Ada']], [['Ada', 'Owls', '2020']], [['Bo', '3']]]);
    expect(warnings()).toEqual([]);
    expect(
      await cypher('MATCH (p:Player)-[:PLAYS_FOR]->(t:Team) RETURN p.name, t.name, p.goals ORDER BY p.id'),
    ).toEqual([
      ['Ada', 'Owls', 12],
      ['Bo', 'Owls', 3],
    ]);
  });
}
