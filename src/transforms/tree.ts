import {
  arrayType,
  BIGINT,
  type DataType,
  defineTransform,
  fail,
  INT,
  quoted,
  type Row,
  STRING,
  structType,
  type Table,
  tableFromCells,
  toText,
  type Value,
} from '../plugin/index.js';
import { columnNamed } from './columns.js';

/** Each level is two levels of nested type. */
const DEEPEST_NESTED_TREE = 40;

interface TreeNode {
  readonly id: Value;
  readonly key: string;
  readonly parentId: Value;
  readonly parentKey: string | null;
  readonly children: TreeNode[];
  /** How far the furthest leaf under it is. */
  height: number;
}

/** Links the nodes, and works out their heights from the leaves up. */
function link(
  nodes: ReadonlyMap<string, TreeNode>,
  parentOf: (node: TreeNode) => TreeNode | undefined,
  deepest: number,
): void {
  for (const node of nodes.values()) parentOf(node)?.children.push(node);
  const order = [...nodes.values()].filter((node) => !parentOf(node));
  for (const node of order) for (const child of node.children) order.push(child);
  if (order.length < nodes.size) {
    const reached = new Set(order);
    const stray = [...nodes.values()].find((node) => !reached.has(node));
    fail('invalid-value', `the parents of ${stray?.key} go round in a circle`);
  }
  for (const node of order.toReversed()) {
    const parent = parentOf(node);
    if (parent) parent.height = Math.max(parent.height, node.height + 1);
    if (node.height > deepest)
      fail('too-deep', `the tree is more than ${deepest} levels deep`, {
        hint: 'treeType="nodeTreePerRow" allows recurringDependencyBreakTimes levels',
      });
  }
}

function descendantsOf(node: TreeNode): string[] {
  const [found, waiting]: [string[], TreeNode[]] = [[], node.children.toReversed()];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    found.push(next.key);
    for (const child of next.children.toReversed()) waiting.push(child);
  }
  return found;
}

function nestedTrees(roots: readonly TreeNode[], idType: DataType, parentType: DataType): Table {
  const typeAt = (height: number): ReturnType<typeof structType> =>
    structType([
      { name: 'children', type: arrayType(height === 0 ? STRING : typeAt(height - 1)) },
      { name: 'id', type: idType },
      { name: 'level', type: BIGINT },
      { name: 'parentID', type: parentType },
    ]);
  const rowOf = ({ children, id, height, parentId }: TreeNode): Row => [
    children.map(rowOf),
    id,
    BigInt(height),
    parentId,
  ];
  return tableFromCells(typeAt(roots.reduce((most, root) => Math.max(most, root.height), 0)).fields, roots.map(rowOf));
}

export const treeBuildExt = defineTransform({
  name: 'TreeBuildExt',
  description: 'Builds trees from rows that name their parents. It holds the ids in memory.',
  params: {
    idCol: { type: 'string', required: true, description: 'The column of ids.' },
    parentIdCol: { type: 'string', required: true, description: "The column of the parents' ids." },
    treeType: {
      type: 'string',
      values: ['treePerRow', 'nodeTreePerRow'],
      default: 'treePerRow',
      description: 'A nested row for each root, or a row for each node with all its descendants.',
    },
    topLevelMark: { type: 'string', description: 'A parent that marks a root, as null does.' },
    recurringDependencyBreakTimes: { type: 'integer', default: 1000, min: 1, description: 'The most levels.' },
  },
  async run(input, { params }, context) {
    const [idColumn, parentColumn] = [
      columnNamed(input.columns, params.idCol),
      columnNamed(input.columns, params.parentIdCol),
    ];
    const nodes = new Map<string, TreeNode>();
    for await (const batch of input
      .query(`select ${quoted(idColumn.name)}, ${quoted(parentColumn.name)} from input`)
      .cells()) {
      for (const [id = null, parentId = null] of batch) {
        const [key, parentKey] = [
          toText(id, idColumn.type) ?? fail('invalid-value', 'an id is null'),
          toText(parentId, parentColumn.type),
        ];
        if (key === parentKey) continue;
        if (nodes.has(key)) fail('invalid-value', `the id ${key} is on more than one row`);
        nodes.set(key, {
          id,
          key,
          parentId,
          parentKey: parentKey === params.topLevelMark ? null : parentKey,
          children: [],
          height: 0,
        });
      }
    }
    const isNested = params.treeType === 'treePerRow';
    const parentOf = ({ parentKey }: TreeNode): TreeNode | undefined =>
      parentKey === null ? undefined : nodes.get(parentKey);
    link(
      nodes,
      parentOf,
      Math.min(params.recurringDependencyBreakTimes, isNested ? DEEPEST_NESTED_TREE : Number.POSITIVE_INFINITY),
    );

    const all = [...nodes.values()];
    if (!isNested) {
      const columns = [
        { name: 'id', type: STRING },
        { name: 'level', type: INT },
        { name: 'children', type: arrayType(STRING) },
      ];
      return tableFromCells(
        columns,
        all.map((node) => [node.key, node.height, descendantsOf(node)]),
      );
    }
    const orphans = all.filter((node) => node.parentKey !== null && !parentOf(node));
    if (orphans.length > 0)
      context.warn(
        `left out ${orphans.length} subtree(s) whose parent has no row; one is under ${orphans[0]?.parentKey}`,
      );
    return nestedTrees(
      all.filter((node) => node.parentKey === null),
      idColumn.type,
      parentColumn.type,
    );
  },
});
