import type { ImportReport } from '@rigwire/api';
import type { Problem } from '@rigwire/kinds';
import { ProblemList } from '../edit/problem-list';
import { PortsTable } from '../rig/ports-table';
import { useRig } from '../state/rig';
import { Button } from '../ui/button';
import { Dialog, showDialog } from '../ui/dialog';
import { counted } from '../ui/notice';

function Done({ close }: { close: () => void }) {
  return (
    <Button look="primary" data-first onClick={() => close()}>
      Done
    </Button>
  );
}

function Problems({ problems, close }: { problems: Problem[]; close: () => void }) {
  return (
    <div className="picks columns" style={{ height: Math.min(problems.length, 7) * 28 + 2 }}>
      <ProblemList problems={problems} onOpen={close} />
    </div>
  );
}

function Report({ title, report, close }: { title: string; report: ImportReport; close: () => void }) {
  const { kind, presets, translators, aliases, problems, unassigned } = report;
  const ports = useRig((rig) => rig.ports).filter(({ name }) => unassigned.includes(name));
  const read =
    kind === 'settings'
      ? counted(aliases, 'port assignment')
      : `${counted(presets, 'preset')} and ${counted(translators, 'translator')}`;
  return (
    <Dialog title={title} close={close} wide footer={<Done close={close} />}>
      <p>
        Read {read}.{' '}
        {problems.length
          ? `There ${problems.length === 1 ? 'is one thing' : 'are some things'} to know:`
          : 'All of the file was understood.'}
      </p>
      {problems.length > 0 && <Problems problems={problems} close={close} />}
      {ports.length > 0 && (
        <section className="fields" aria-label="Ports with no device">
          <h3>{counted(unassigned.length, 'port needs', 'ports need')} a device</h3>
          <p className="muted">A port is silent until it has one. Choose now, or later in the Rig view.</p>
          <div className="card">
            <PortsTable ports={ports} />
          </div>
        </section>
      )}
    </Dialog>
  );
}

export function showReport(title: string, report: ImportReport): Promise<void> {
  return showDialog((close) => <Report title={title} report={report} close={close} />);
}

export async function showProblems(title: string, text: string, problems: Problem[]): Promise<void> {
  if (!problems.length) return;
  await showDialog((close) => (
    <Dialog title={title} close={close} wide footer={<Done close={close} />}>
      <p>{text}</p>
      <Problems problems={problems} close={close} />
    </Dialog>
  ));
}

export function showLeftOut(problems: Problem[]): Promise<void> {
  return showProblems(
    'MT Pro cannot do all of this',
    'The file was written. In MT Pro, these parts will differ:',
    problems,
  );
}
