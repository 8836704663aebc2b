import type { Project } from '@rigwire/project';
import { testScript, type TestFailure } from '@rigwire/script';
import { CommandError } from '../errors';
import type { Invocation } from '../invocation';
import { counted, oneLine, print, printJson } from '../terminal';
import { findSuites } from './find-scripts';
import { asCommandError, loadProject, loadScript } from './inputs';

interface ScriptResult {
  project: string;
  /** Absent when the project could not be read. */
  script?: string;
  passed: boolean;
  expectations: number;
  failures: TestFailure[];
  /** Why it could not be run. */
  error?: string;
}

const MARKS = { same: '          ', missing: '- expected', unexpected: '+ sent    ' };

export async function runTests(path: string, scripts: string[], invocation: Invocation): Promise<void> {
  const results: ScriptResult[] = [];
  const report = (result: ScriptResult): void => {
    results.push(result);
    // Set at once, so that it holds even if the reader of the output goes away.
    if (!result.passed) process.exitCode = 1;
    if (!invocation.json) print(describe(result).map(oneLine).join('\n'));
  };
  for (const suite of await findSuites(path, scripts)) {
    try {
      const project = await loadProject(suite.project, invocation);
      for (const script of suite.scripts) {
        report({ project: suite.project, script, ...(await runScript(project, script).catch(unrunnable)) });
      }
    } catch (error) {
      report({ project: suite.project, ...unrunnable(error) });
    }
  }
  const failed = results.filter(({ passed }) => !passed).length;
  const passed = results.length - failed;
  if (invocation.json) printJson({ passed, failed, results });
  else print(`\n${passed} passed, ${failed} failed`);
}

async function runScript(project: Project, path: string) {
  const script = await loadScript(path, project);
  try {
    const result = testScript(project, script);
    return { passed: result.failures.length === 0, ...result };
  } catch (error) {
    return asCommandError(error, path);
  }
}

function unrunnable(error: unknown) {
  if (!(error instanceof CommandError)) throw error;
  return { passed: false, expectations: 0, failures: [], error: error.message };
}

function describe({
  project,
  script = project,
  passed,
  expectations,
  failures,
  error,
}: ScriptResult): string[] {
  if (passed) return [`pass  ${script} (${counted(expectations, 'expectation')})`];
  const details = failures.flatMap(({ line, message, difference }) => [
    `Line ${line}: ${message}`,
    ...difference.map(({ kind, text }) => `  ${MARKS[kind]}  ${text}`),
  ]);
  return [`FAIL  ${script}`, ...[...(error?.split('\n') ?? []), ...details].map((line) => `      ${line}`)];
}
