// Nest's logger is off, but makes a date format as it loads, which reads in the system's locale data. In the bundles,
// Intl.DateTimeFormat is this, which has only `format` and waits until that is called.
const intl = globalThis.Intl;

// eslint-disable-next-line @typescript-eslint/no-extraneous-class -- it is called with `new`
class LazyDateFormat {
  constructor(/** @type {ConstructorParameters<typeof Intl.DateTimeFormat>} */ ...options) {
    this.format = (/** @type {number | Date} */ time) => new intl.DateTimeFormat(...options).format(time);
  }
}

export { LazyDateFormat as 'Intl.DateTimeFormat' };
