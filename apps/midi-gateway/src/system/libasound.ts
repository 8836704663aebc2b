import { loadKoffi } from './library';

/** A C pointer. */
export type Pointer = object;
type Out = [Pointer | null];

/** The few calls of the C library that the input thread needs. A negative result is a failure: see `errno`. */
export function loadLibc() {
  const koffi = loadKoffi();
  // The process itself, since glibc and musl name their files differently.
  const libc = koffi.load(null);
  return {
    errno: () => koffi.errno(),
    eventfd: libc.func('int eventfd(unsigned int, int)') as (value: number, flags: number) => number,
    poll: libc.func('int poll(void *, unsigned long, int)') as (
      fds: Int32Array,
      count: number,
      ms: number,
    ) => number,
    read: libc.func('long read(int, void *, size_t)') as (
      fd: number,
      into: Uint8Array,
      size: number,
    ) => number,
  };
}

/** The part of ALSA's library that listening takes. A negative result is a failure. */
export function loadLibasound() {
  const alsa = loadKoffi().load('libasound.so.2');
  type On<Rest extends unknown[] = []> = (handle: Pointer, ...rest: Rest) => number;
  return {
    open: alsa.func('int snd_seq_open(_Out_ void **, const char *, int, int)') as (
      out: Out,
      name: string,
      streams: number,
      mode: number,
    ) => number,
    close: alsa.func('int snd_seq_close(void *)') as On,
    setName: alsa.func('int snd_seq_set_client_name(void *, const char *)') as On<[name: string]>,
    setCells: alsa.func('int snd_seq_set_client_pool_input(void *, size_t)') as On<[cells: number]>,
    createPort: alsa.func(
      'int snd_seq_create_simple_port(void *, const char *, unsigned int, unsigned int)',
    ) as On<[name: string, abilities: number, type: number]>,
    connectFrom: alsa.func('int snd_seq_connect_from(void *, int, int, int)') as On<
      [ownPort: number, client: number, port: number]
    >,
    descriptors: alsa.func('int snd_seq_poll_descriptors(void *, void *, unsigned int, short)') as On<
      [fds: Int32Array, count: number, events: number]
    >,
    newDecoder: alsa.func('int snd_midi_event_new(size_t, _Out_ void **)') as (
      size: number,
      out: Out,
    ) => number,
    freeDecoder: alsa.func('void snd_midi_event_free(void *)') as On,
    noRunningStatus: alsa.func('void snd_midi_event_no_status(void *, int)') as On<[on: number]>,
    decode: alsa.func('long snd_midi_event_decode(void *, void *, long, const void *)') as On<
      [into: Uint8Array, size: number, event: Uint8Array]
    >,
    explain: alsa.func('const char *snd_strerror(int)') as (code: number) => string,
  };
}

/** A `struct pollfd` is two 32-bit words: the descriptor, then the events wanted and, above them, those found. */
export const POLL_WORDS = 2;
export const POLLIN = 1;
