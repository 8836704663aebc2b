// Fails when a kind of trigger or action is named in too many source files outside its own. Code that names a kind
// has to be found and changed with it; code that asks the table does not. MIDI's kinds are left out.
import { parse, relative } from 'node:path';
import ts from 'typescript';

const MAX_FILES = 5;
/** MIDI's own, and the lack of a kind. */
const EXEMPT = ['midi', 'raw-midi', 'forward', 'none'];

const config = ts.parseJsonConfigFileContent(
  ts.readConfigFile('tsconfig.json', ts.sys.readFile).config,
  ts.sys,
  '.',
);
const program = ts.createProgram(config.fileNames, config.options);
const checker = program.getTypeChecker();

const partsOf = (/** @type {ts.Type | undefined} */ type) =>
  type?.isUnion() ? type.types : type ? [type] : [];

/** The `kind` of a trigger or an action is declared by `z.literal` in its folder. */
function isKindField(/** @type {ts.Symbol | undefined} */ symbol) {
  return (
    symbol?.name === 'kind' &&
    (symbol.declarations ?? []).some(
      (node) =>
        ts.isPropertyAssignment(node) &&
        node.initializer.getText().startsWith('z.literal') &&
        node.getSourceFile().fileName.includes('libs/kinds/'),
    )
  );
}

/** Whether an expression is some trigger's or action's `kind`. */
function readsKind(/** @type {ts.Expression} */ node) {
  if (ts.isPropertyAccessExpression(node)) return isKindField(checker.getSymbolAtLocation(node.name));
  const declaration = checker.getSymbolAtLocation(node)?.valueDeclaration;
  if (!declaration || !ts.isBindingElement(declaration)) return false;
  return isKindField(
    checker
      .getTypeAtLocation(declaration.parent)
      .getProperty((declaration.propertyName ?? declaration.name).getText()),
  );
}

/** Words such as "port" and "timer" mean other things too, so only the type of its place tells whether a text is a kind. */
function namesKind(/** @type {ts.StringLiteral} */ node) {
  const { parent } = node;
  if (ts.isBinaryExpression(parent)) return readsKind(parent.left);
  if (ts.isCaseClause(parent)) return readsKind(parent.parent.parent.expression);
  const list = ts.isArrayLiteralExpression(parent) && parent.parent.parent;
  if (list && ts.isCallExpression(list) && list.arguments.some(readsKind)) return true;
  if (ts.isLiteralTypeNode(parent))
    return /^(Trigger|Action)Of</.test(ts.findAncestor(parent, ts.isTypeReferenceNode)?.getText() ?? '');
  if (ts.isPropertyAssignment(parent) && parent.name.getText() === 'kind')
    return partsOf(checker.getContextualType(parent.parent)).some((type) =>
      isKindField(type.getProperty('kind')),
    );
  return partsOf(checker.getContextualType(node)).some(
    (type) => type.isStringLiteral() && type.value === 'raw-midi',
  );
}

/** A folder or a file that has the kind's name is its own, and so is a gateway. The smallest kinds share `simple.ts`. */
function isOwn(/** @type {string} */ path, /** @type {string} */ kind) {
  return (
    path === 'libs/kinds/src/simple.ts' ||
    /^apps\/[\w-]+-gateway\//.test(path) ||
    path.split('/').slice(3).includes(kind) ||
    [kind, `${kind}s`].includes(parse(path).name)
  );
}

/** @type {Map<string, Set<string>>} */
const files = new Map();
for (const file of program.getSourceFiles()) {
  const path = relative('.', file.fileName).replaceAll('\\', '/');
  if (!/^(apps|libs)\//.test(path) || path.includes('/test/')) continue;
  const visit = (/** @type {ts.Node} */ node) => {
    if (ts.isStringLiteral(node) && !EXEMPT.includes(node.text) && !isOwn(path, node.text) && namesKind(node))
      files.set(node.text, (files.get(node.text) ?? new Set()).add(path));
    ts.forEachChild(node, visit);
  };
  visit(file);
}

for (const [kind, paths] of files) {
  if (paths.size <= MAX_FILES && !process.argv.includes('--list')) continue;
  console.error(
    `"${kind}" is named in ${paths.size} files outside its own, and may be in ${MAX_FILES}:\n  ${[...paths].join('\n  ')}`,
  );
  if (paths.size > MAX_FILES) process.exitCode = 1;
}
