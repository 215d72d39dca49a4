// A parallel projection, as inspection software has: a millimetre is as long anywhere on the screen.

const plus = (a, b, times = 1) => [a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const unit = (a) => plus([0, 0, 0], a, 1 / (Math.hypot(...a) || 1));
const pointAt = (array, index) => [array[3 * index], array[3 * index + 1], array[3 * index + 2]];

const FILL = 0.8; // of the view, so that the labels round the part fit too
const STRAY_SHARE = 0.001; // of the points at either end, which may lie outside the view
const FITTED_POINTS = 20000;
const SPANS_MM = [0.02, 1e7];

class Camera {
  target = [0, 0, 0];
  /** Millimetres from the view's top to its bottom. */
  span = 100;
  width = 1;
  height = 1;

  constructor() {
    this.face([0, 0, 1], [0, 1, 0]);
  }

  get pixelsPerMm() {
    return this.height / this.span;
  }

  /** `front` points at the eye. */
  face(front, up) {
    this.front = unit(front);
    this.right = unit(cross(up, this.front));
    this.up = cross(this.front, this.right);
  }

  /** Pixels from the left and the top, and mm towards the eye. */
  project(point) {
    const offset = plus(point, this.target, -1);
    return [
      this.width / 2 + dot(offset, this.right) * this.pixelsPerMm,
      this.height / 2 - dot(offset, this.up) * this.pixelsPerMm,
      dot(offset, this.front),
    ];
  }

  projectAll(points) {
    const projected = new Float32Array(points.length);
    for (let index = 0; 3 * index < points.length; index++)
      projected.set(this.project(pointAt(points, index)), 3 * index);
    return projected;
  }

  /** Pixels on the screen for one millimetre in a direction. */
  step(direction) {
    return [dot(direction, this.right) * this.pixelsPerMm, -dot(direction, this.up) * this.pixelsPerMm];
  }

  turn(dx, dy) {
    const rate = 3 / this.height;
    const front = unit(plus(plus(this.front, this.right, -dx * rate), this.up, dy * rate));
    this.face(front, this.up);
  }

  pan(dx, dy) {
    this.target = plus(plus(this.target, this.right, -dx / this.pixelsPerMm), this.up, dy / this.pixelsPerMm);
  }

  /** What lies under the pixel stays there. */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    this.pan(this.width / 2 - x, this.height / 2 - y);
    this.span = Math.min(SPANS_MM[1], Math.max(SPANS_MM[0], this.span / factor));
    this.pan(x - this.width / 2, y - this.height / 2);
  }

  fit(points) {
    const count = points.length / 3;
    if (!count) return;
    const stride = Math.ceil(count / FITTED_POINTS) | 1;
    const sample = Array.from({ length: Math.ceil(count / stride) }, (_, n) => pointAt(points, n * stride));
    const stray = Math.floor(STRAY_SHARE * sample.length);
    this.target = [0, 0, 0];
    const [across, upwards] = [this.right, this.up, this.front].map((axis) => {
      const sorted = Float64Array.from(sample, (point) => dot(point, axis)).sort();
      const [low, high] = [sorted[stray], sorted.at(-1 - stray)];
      this.target = plus(this.target, axis, (low + high) / 2);
      return high - low;
    });
    this.span = Math.max(upwards, (across * this.height) / this.width, SPANS_MM[0]) / FILL;
  }
}
