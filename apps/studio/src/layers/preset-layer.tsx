import type { Preset } from '@rigwire/project';
import { useShallow } from 'zustand/react/shallow';
import { OptionalText } from '../forms/fields';
import { Section } from '../forms/layout';
import { useDocument } from '../state/document';
import { ConditionFields } from './condition-fields';

export function useGroupNames(): string[] {
  return useDocument(
    useShallow(({ project }) => [...new Set(project.presets.flatMap(({ group }) => group ?? []))]),
  );
}

export function PresetLayer(props: {
  preset: Preset;
  change: (label: string, changes: Partial<Preset>) => void;
}) {
  const { preset, change } = props;
  const groups = useGroupNames();
  return (
    <>
      <Section title="On only while">
        <ConditionFields
          when={preset.when}
          onChange={(when) => change('Change condition', { when, ...(when && { active: true }) })}
        />
        {preset.when && (
          <p className="hint">
            This preset is a layer. It takes over the controls that it uses, with their lights.
          </p>
        )}
      </Section>
      {(!preset.when || preset.group) && (
        <Section title="Taking turns" bare>
          <OptionalText
            label="Group"
            placeholder="None"
            hint="Of the presets in a group, exactly one is on."
            suggestions={groups}
            value={preset.group}
            onChange={(group) => change('Change group', { group })}
          />
        </Section>
      )}
    </>
  );
}
