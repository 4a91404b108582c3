// Writes docs/api-report.md: what each entry point exports. With --check, fails if that file is out of date.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import ts from 'typescript';
import { ENTRY_POINTS } from './entry-points.mjs';

const REPORT = 'docs/api-report.md';
const HEADING = `# API report

Every export of every entry point, with its signature. \`npm run api\` writes this page, so that each change
of the API shows in a diff. The package's type declarations carry the comments.`;

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, '.');
const program = ts.createProgram(Object.values(ENTRY_POINTS), {
  ...options,
  noEmit: false,
  noCheck: true,
  declaration: true,
  removeComments: true,
});
const checker = program.getTypeChecker();
const declarationFiles = new Map();

/** The statements of a source file's .d.ts. */
function declarationsIn(source) {
  const keep = (name, text) =>
    declarationFiles.set(source, ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true));
  if (!declarationFiles.has(source)) program.emit(source, keep, undefined, true);
  return declarationFiles.get(source).statements;
}

function declares(statement, name) {
  const declarations = ts.isVariableStatement(statement)
    ? statement.declarationList.declarations
    : [statement];
  return declarations.some((declaration) => declaration.name?.text === name);
}

/** Leaves out what users cannot see: private members, and the paths of our own files. */
function signatureOf(exported) {
  const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  const text = declarationsIn(symbol.declarations[0].getSourceFile())
    .filter((statement) => declares(statement, symbol.name))
    .map((statement) => statement.getText().replace(/^export (declare )?/, ''))
    .join('\n')
    .replace(/^\s*(private (?!constructor)|#private).*\n/gm, '')
    .replace(/import\(["']\.[^)]*\)\./g, '');
  if (!text) throw new Error(`The declaration of ${exported.name} was not found.`);
  return exported.name === symbol.name ? text : `// Exported as ${exported.name}\n${text}`;
}

function sectionOf([entry, path]) {
  const signatures = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)))
    .sort((a, b) => a.name.localeCompare(b.name, 'en'))
    .map(signatureOf);
  const title = entry === 'index' ? 'trivar' : `trivar/${entry}`;
  return `## \`${title}\`\n\n\`\`\`ts\n${signatures.join('\n\n')}\n\`\`\``;
}

const draft = [HEADING, ...Object.entries(ENTRY_POINTS).map(sectionOf)].join('\n\n');
const report = await format(draft, { ...(await resolveConfig(REPORT)), filepath: REPORT });

if (!process.argv.includes('--check')) {
  writeFileSync(REPORT, report);
} else if (existsSync(REPORT) && readFileSync(REPORT, 'utf8') === report) {
  console.log(`${REPORT} is up to date.`);
} else {
  console.error(`The API differs from ${REPORT}. Run \`npm run api\`, read the diff, and commit it.`);
  process.exitCode = 1;
}
