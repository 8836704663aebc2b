import { useState } from 'react';
import type { Json, JsonField } from './samples';

/** Of one object or array. A longer one has a button for the next as many. */
const ENTRIES_SHOWN = 50;
const LEVELS_OPEN = 3;
/** A branch with more entries starts folded, unless it is the root. */
const MAX_OPEN_ENTRIES = 8;

interface JsonTreeProps extends JsonField {
  onPick: (field: JsonField) => void;
}

const isBranch = (value: Json) => typeof value === 'object' && value !== null;

function Branch(props: JsonTreeProps) {
  const { path, value } = props;
  const count = Object.keys(value ?? {}).length;
  const [open, setOpen] = useState(path.length <= LEVELS_OPEN && count <= MAX_OPEN_ENTRIES);
  return (
    <details open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary className="mono">
        {path.at(-1)} <span className="count">{Array.isArray(value) ? `[${count}]` : `{${count}}`}</span>
      </summary>
      {open && <JsonTree {...props} />}
    </details>
  );
}

/** The entries of a JSON object or array. A click on a value picks it. */
export function JsonTree({ path, value, onPick }: JsonTreeProps) {
  const [shown, setShown] = useState(ENTRIES_SHOWN);
  const entries = Object.entries<Json>(value as Record<string, Json>);
  return (
    <div className="json-tree">
      {entries.slice(0, shown).map(([name, inner]) => {
        const field = { path: [...path, name], value: inner };
        if (isBranch(inner)) return <Branch key={name} {...field} onPick={onPick} />;
        return (
          <button
            key={name}
            type="button"
            className="pick"
            aria-label={`Read ${field.path.join('.')}`}
            onClick={() => onPick(field)}
          >
            <span className="clip mono">{name}</span>
            <span className="grow clip mono muted">{JSON.stringify(inner)}</span>
            <span className="link">Read</span>
          </button>
        );
      })}
      {entries.length > shown && (
        <button type="button" className="pick link" onClick={() => setShown(shown + ENTRIES_SHOWN)}>
          Show more
        </button>
      )}
    </div>
  );
}
