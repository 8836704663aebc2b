import { ACTION_KINDS, KIND_GROUPS, isIn, type ActionOf, type PartKind } from '@rigwire/kinds';

export const USUAL_WAIT: ActionOf<'wait'> = { kind: 'wait', ms: 200 };

type Offer<Value> = Pick<PartKind<unknown, Value>, 'label' | 'group' | 'blank'>;

interface KindSelectProps<Value extends { kind: string }> {
  label: string;
  kinds: Record<Value['kind'], Offer<Value>>;
  value: Value;
  /** Fits a new one to its translator. */
  fit?: (blank: Value) => Value;
  onChange: (value: Value) => void;
}

/** Ports carry over between two kinds of MIDI trigger or action. */
function withPorts<Value extends { kind: string }>(made: Value, before: Value): Value {
  const takesPorts = isIn(ACTION_KINDS, made.kind) && 'ports' in ACTION_KINDS[made.kind].schema.shape;
  return takesPorts && 'ports' in before ? { ...made, ports: before.ports } : made;
}

export function KindSelect<Value extends { kind: string }>({
  label,
  kinds,
  value,
  fit = (blank) => blank,
  onChange,
}: KindSelectProps<Value>) {
  const optionsIn = (group?: string) =>
    Object.entries<Offer<Value>>(kinds)
      .filter(([name, kind]) => kind.group === group && (kind.blank ?? name === value.kind))
      .map(([name, kind]) => (
        <option key={name} value={name}>
          {kind.label}
        </option>
      ));
  return (
    <select
      aria-label={label}
      className="input"
      data-first
      value={value.kind}
      onChange={(event) => {
        const { blank } = kinds[event.target.value as Value['kind']];
        if (blank) onChange(withPorts(fit(blank), value));
      }}
    >
      {optionsIn()}
      {KIND_GROUPS.map((group) => (
        <optgroup key={group} label={group}>
          {optionsIn(group)}
        </optgroup>
      ))}
    </select>
  );
}
