import type { SliceMessage } from '@rigwire/bus/contract';
import { translatorSchema, type Translator } from '@rigwire/project';
import type { LocalSlice } from '@rigwire/runtime/local';

export const NO_SLICE: LocalSlice = {
  inputs: [],
  translators: [],
  routes: [],
  followNotes: false,
  hearings: [],
  encoders: [],
};

/** Checks each slice. A translator that is as before stays the same object, and so stays compiled. */
export class SliceReader {
  private text = JSON.stringify(NO_SLICE);
  private known = new Map<string, Translator | undefined>();

  /** Undefined when it is the same as the last. A slice that cannot be read leaves everything to the engine. */
  read(sent: SliceMessage['slice'] = NO_SLICE): LocalSlice | undefined {
    const text = JSON.stringify(sent);
    if (text === this.text) return undefined;
    this.text = text;
    const before = this.known;
    this.known = new Map();
    const translators = sent.translators.flatMap(({ preset, translator: json }) => {
      const source = JSON.stringify(json);
      const translator = before.get(source) ?? translatorSchema.safeParse(json).data;
      this.known.set(source, translator);
      return translator ? { preset, translator } : [];
    });
    return translators.length === sent.translators.length ? { ...sent, translators } : NO_SLICE;
  }
}
