import { actionsOf, describeTranslator, type Translator } from '@rigwire/project';
import { GripVertical } from 'lucide-react';
import { memo } from 'react';
import { useHasDraft } from '../forms/draft';
import { useProblemsAt } from '../state/analysis';
import { counted, ToneIcon } from '../ui/notice';
import { changeTranslators } from './operations';
import { PlacementMark } from './placement';
import { RowCheck } from '../ui/list';

interface TranslatorRowProps {
  preset: number;
  row: number;
  translator: Translator;
  /** Shown among search results, which come from every preset. */
  presetName?: string;
  /** Why a search found it, where the row would not show that. */
  match?: string;
}

export const TranslatorRow = memo(function TranslatorRow({
  preset,
  row,
  translator,
  presetName,
  match,
}: TranslatorRowProps) {
  const { name, active, stop, rules } = translator;
  const where = `${preset}.${row}`;
  const [problem] = useProblemsAt(where);
  const unfinished = useHasDraft(translator.id);
  const ruleCount = rules.filter((line) => !/^\s*(\/\/|$)/.test(line)).length;
  // MT Pro projects use empty translators as headings.
  const heading =
    name !== '' &&
    translator.incoming.kind === 'none' &&
    actionsOf(translator).every(({ kind }) => kind === 'none');
  const words = describeTranslator(translator);
  return (
    <>
      <span className="flash" data-lamp={`fired:${where}`} />
      <RowCheck
        label={`Translator ${where} is active`}
        checked={active}
        onChange={(on) => changeTranslators(on ? 'Activate' : 'Deactivate', preset, [row], { active: on })}
      />
      <span className="place">{where}</span>
      <span className={`translator grow ${active ? '' : 'muted'}`} title={words}>
        {name && <strong className="clip">{name}</strong>}
        {!heading && !(name && match) && <span className={name ? 'clip words' : 'clip'}>{words}</span>}
        {match && <span className="clip words mono">{match}</span>}
      </span>
      {problem && (
        <span className="row" title={problem.message}>
          <ToneIcon tone={problem.severity} />
        </span>
      )}
      {presetName && <span className="count clip">{presetName}</span>}
      {unfinished && <span className="badge warning">Unfinished</span>}
      {stop && <span className="badge">Stops</span>}
      {ruleCount > 0 && <span className="badge rule-count">{counted(ruleCount, 'rule')}</span>}
      <PlacementMark where={where} />
      <span className="grip">
        <GripVertical />
      </span>
    </>
  );
});
