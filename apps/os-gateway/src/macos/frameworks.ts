import { koffi, constant, library, type Handle } from '../desktop/native';
import type { Point } from '../desktop/system';

koffi.struct('CGPoint', { x: 'double', y: 'double' });
koffi.struct('CGRect', { x: 'double', y: 'double', width: 'double', height: 'double' });

export const framework = (name: string) => `/System/Library/Frameworks/${name}.framework/${name}`;

/** The calls that Rigwire makes to macOS 12 and later. */
export function loadFrameworks(open = library, valueOf = constant) {
  const core = open(framework('CoreFoundation'));
  const graphics = open(framework('CoreGraphics'));
  const carbon = open(framework('Carbon'));
  const services = open(framework('ApplicationServices'));
  const objc = open('/usr/lib/libobjc.A.dylib');
  return {
    /** Its classes are found by name, but it must stay loaded. */
    appKit: open(framework('AppKit')),
    defaultRunLoopMode: valueOf(framework('CoreFoundation'), 'kCFRunLoopDefaultMode'),
    layoutDataProperty: valueOf(framework('Carbon'), 'kTISPropertyUnicodeKeyLayoutData'),
    CFRelease: core<(object: Handle) => void>('void CFRelease(uintptr_t)'),
    CFDataGetLength: core<(data: Handle) => number>('long CFDataGetLength(uintptr_t)'),
    CFDataGetBytes: core<(data: Handle, from: 0, length: number, copy: Uint8Array) => void>(
      // The two longs are a CFRange, which travels in the same two registers.
      'void CFDataGetBytes(uintptr_t, long, long, void *)',
    ),
    CFRunLoopRunInMode: core<(mode: Handle, seconds: number, onceOnly: boolean) => number>(
      'int32_t CFRunLoopRunInMode(uintptr_t, double, bool)',
    ),
    AXIsProcessTrusted: services<() => boolean>('bool AXIsProcessTrusted()'),
    CGRequestPostEventAccess: graphics<() => boolean>('bool CGRequestPostEventAccess()'),
    CGEventCreate: graphics<(source: 0) => Handle>('uintptr_t CGEventCreate(uintptr_t)'),
    CGEventCreateKeyboardEvent: graphics<(source: 0, code: number, down: boolean) => Handle>(
      'uintptr_t CGEventCreateKeyboardEvent(uintptr_t, uint16_t, bool)',
    ),
    CGEventCreateMouseEvent: graphics<(source: 0, type: number, place: Point, button: number) => Handle>(
      'uintptr_t CGEventCreateMouseEvent(uintptr_t, uint32_t, CGPoint, uint32_t)',
    ),
    CGEventCreateScrollWheelEvent2: graphics<
      (source: 0, unit: number, axes: 2, y: number, x: number, z: 0) => Handle
    >('uintptr_t CGEventCreateScrollWheelEvent2(uintptr_t, uint32_t, uint32_t, int32_t, int32_t, int32_t)'),
    CGEventKeyboardSetUnicodeString: graphics<(event: Handle, length: number, text: Buffer) => void>(
      'void CGEventKeyboardSetUnicodeString(uintptr_t, ulong, void *)',
    ),
    CGEventSetFlags: graphics<(event: Handle, flags: number) => void>(
      'void CGEventSetFlags(uintptr_t, uint64_t)',
    ),
    CGEventSetIntegerValueField: graphics<(event: Handle, field: number, value: number) => void>(
      'void CGEventSetIntegerValueField(uintptr_t, uint32_t, int64_t)',
    ),
    CGEventGetLocation: graphics<(event: Handle) => Point>('CGPoint CGEventGetLocation(uintptr_t)'),
    CGEventPost: graphics<(tap: number, event: Handle) => void>('void CGEventPost(uint32_t, uintptr_t)'),
    CGEventPostToPid: graphics<(pid: number, event: Handle) => void>('void CGEventPostToPid(int, uintptr_t)'),
    CGEventSourceKeyState: graphics<(state: number, code: number) => boolean>(
      'bool CGEventSourceKeyState(int32_t, uint16_t)',
    ),
    CGEventSourceFlagsState: graphics<(state: number) => number>('uint64_t CGEventSourceFlagsState(int32_t)'),
    CGGetActiveDisplayList: graphics<(most: number, ids: Uint32Array, count: Uint32Array) => number>(
      'int32_t CGGetActiveDisplayList(uint32_t, void *, void *)',
    ),
    CGDisplayBounds: graphics<(id: number) => Point & { width: number; height: number }>(
      'CGRect CGDisplayBounds(uint32_t)',
    ),
    TISCopyCurrentKeyboardLayoutInputSource: carbon<() => Handle>(
      'uintptr_t TISCopyCurrentKeyboardLayoutInputSource()',
    ),
    TISGetInputSourceProperty: carbon<(source: Handle, name: Handle) => Handle>(
      'uintptr_t TISGetInputSourceProperty(uintptr_t, uintptr_t)',
    ),
    LMGetKbdType: carbon<() => number>('uint8_t LMGetKbdType()'),
    UCKeyTranslate: carbon<
      (
        ...args: [
          layout: Uint8Array,
          code: number,
          action: 0,
          modifiers: number,
          keyboard: number,
          options: 0,
          deadKey: Uint32Array,
          most: number,
          length: BigUint64Array,
          text: Buffer,
        ]
      ) => number
    >(
      'int32_t UCKeyTranslate(void *, uint16_t, uint16_t, uint32_t, uint32_t, uint32_t, void *, ulong, void *, void *)',
    ),
    classNamed: objc<(name: string) => Handle>('uintptr_t objc_getClass(const char *)'),
    selector: objc<(name: string) => Handle>('uintptr_t sel_registerName(const char *)'),
    openPool: objc<() => Handle>('uintptr_t objc_autoreleasePoolPush()'),
    closePool: objc<(pool: Handle) => void>('void objc_autoreleasePoolPop(uintptr_t)'),
    // objc_msgSend must be declared afresh with each method's own types.
    askObject: objc<(target: Handle, selector: Handle, argument: number) => Handle>(
      'uintptr_t objc_msgSend(uintptr_t, uintptr_t, ulong)',
    ),
    askNumber: objc<(target: Handle, selector: Handle) => number>('int objc_msgSend(uintptr_t, uintptr_t)'),
    askText: objc<(target: Handle, selector: Handle) => string | null>(
      'const char *objc_msgSend(uintptr_t, uintptr_t)',
    ),
    makeOtherEvent: objc<
      (
        ...args: [
          target: Handle,
          selector: Handle,
          type: number,
          place: Point,
          flags: number,
          time: 0,
          window: 0,
          context: 0,
          subtype: number,
          data1: number,
          data2: number,
        ]
      ) => Handle
    >(
      'uintptr_t objc_msgSend(uintptr_t, uintptr_t, ulong, CGPoint, ulong, double, long, uintptr_t, short, long, long)',
    ),
  };
}

export type Frameworks = ReturnType<typeof loadFrameworks>;
