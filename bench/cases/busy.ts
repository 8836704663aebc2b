import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { DocumentState } from '@rigwire/api';
import { createTranslator } from '@rigwire/project';
import { launchBrowser } from '@rigwire/testing';
import type { Shift } from '../operator.entry';
import { needs } from '../support/needs';
import { MAPPINGS_PLAYED, midiMappings } from './network';
import { PATIENT, Stage, THROUGH_THE_ENGINE, translating } from '../support/port-rig';
import { atMost, check, inUnit, interleaved, type Case } from '../support/results';

const SECONDS_PER_ROUND = 2;
const ANSWER_LIMIT_MS = 20_000;

export const busy: Case = {
  name: 'busy',
  about:
    'Port to port at 1,000 messages a second with a studio open, a recording running and five edits a second',
  lacks: needs('linux', 'chromium'),
  run: (scale) =>
    Stage.run(async (stage) => {
      const { rig, ports } = await stage.portRig(translating(THROUGH_THE_ENGINE, {}));
      const browser = await launchBrowser();
      stage.onEnd(() => browser.close());
      const play = () => ports.play(0xbf, SECONDS_PER_ROUND);
      const operator = fork(fileURLToPath(new URL('operator.js', import.meta.url)), { execArgv: [] });
      stage.onEnd(() => operator.kill());
      const tell = (message: Shift | 'stop'): Promise<unknown> => {
        operator.send(message);
        return once(operator, 'message', { signal: AbortSignal.timeout(ANSWER_LIMIT_MS) });
      };
      const playWhileWorking = async (watch: boolean): Promise<number[]> => {
        await tell({ origin: rig.origin, token: rig.token, watch });
        return play().finally(() => tell('stop'));
      };
      const spreads = await interleaved(10 * scale, {
        quiet: play,
        'studio without its browser': () => playWhileWorking(true),
        async 'Chromium on the same cores'() {
          const page = await browser.newPage();
          await page.goto(rig.studio);
          await page.getByRole('grid', { name: 'Translators' }).waitFor();
          await sleep(1000);
          const samples = await playWhileWorking(false);
          await page.close();
          await sleep(500);
          return samples;
        },
      });
      const ratio = (name: keyof typeof spreads) =>
        atMost(`${name}, p99: times quiet`, spreads[name].p99 / spreads.quiet.p99, 1.25);
      return {
        figures: inUnit('ms', spreads),
        targets: [ratio('studio without its browser'), ratio('Chromium on the same cores')],
      };
    }),
};

const LARGE = 10_000;

export const edits: Case = {
  name: 'edits',
  about: 'The latest message through the engine while a project of 10,000 translators is edited',
  lacks: needs('linux'),
  run: (scale) =>
    Stage.run(async (stage) => {
      const others = midiMappings(LARGE).slice(MAPPINGS_PLAYED);
      const { rig, ports } = await stage.portRig(
        translating(
          THROUGH_THE_ENGINE,
          {},
          { incoming: { kind: 'timer', name: 'tick' }, rules: ['g0=g0+1'] },
          ...others,
        ),
        PATIENT,
      );
      const api = async (path: string, body?: object): Promise<DocumentState> => {
        const headers = { authorization: `Bearer ${rig.token}` };
        const response = await fetch(`${rig.origin}/api/${path}`, {
          method: body ? 'POST' : 'GET',
          headers,
          body: JSON.stringify(body),
        });
        check(response.ok, `${path} is taken (${response.ok || (await response.text())})`);
        return (await response.json()) as DocumentState;
      };
      let { revision: base } = await api('document');
      const edit = async (one: object) => (base = (await api('edits', { base, edits: [one] })).revision);
      /** Plays until the work is done, and gives the longest that a message took. */
      const during = (work: () => Promise<unknown>) => async (): Promise<number[]> => {
        const state = { done: false };
        const working = sleep(100)
          .then(work)
          .finally(() => (state.done = true));
        working.catch(() => undefined);
        let longest = 0;
        while (!state.done) longest = Math.max(longest, ...(await ports.play(0xbf, 0.5)));
        await working;
        return [longest];
      };
      let [count, renames] = [0, 0];
      const spreads = await interleaved(8 * scale, {
        quiet: during(() => Promise.resolve()),
        'one translator changed': during(() => {
          const value = createTranslator({ incoming: { kind: 'raw-midi', bytes: `90 0${count++ % 10} qq` } });
          return edit({ op: 'set-translator', preset: 0, translator: 1, value });
        }),
        'a variable renamed': during(() => {
          const [from, to] = [`g${renames % 2}`, `g${++renames % 2}`];
          return edit({ op: 'rename', what: 'variable', from, to });
        }),
        saved: during(() => api('save', {})),
      });
      const longest = Object.entries(spreads).map(([name, { p50 }]) => [`${name}, ms`, p50] as const);
      return { figures: Object.fromEntries(longest), targets: [] };
    }),
};
