import type { MouseButton } from '@rigwire/kinds';
import type { Mouse, Point } from './system';

/** A pointer that only one window knows of. The real one stays where it is. */
export abstract class WindowPointer implements Mouse {
  abstract readonly wheelStep: number;
  protected place: Point = { x: 0, y: 0 };

  position(): Point {
    return this.place;
  }

  moveTo(point: Point): void {
    this.place = point;
    this.moved();
  }

  moveBy({ x, y }: Point): void {
    this.moveTo({ x: this.place.x + x, y: this.place.y + y });
  }

  abstract button(button: MouseButton, down: boolean, clicks: number): void;
  abstract wheel(steps: Point): void;
  protected abstract moved(): void;
}
