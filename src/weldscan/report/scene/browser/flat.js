// Paints the scene pixel by pixel, where the browser has no WebGL, as on many remote desktops. Slower, and coarser.

class FlatPainter {
  constructor(canvas) {
    this.canvas = canvas;
  }

  load({ shape }) {
    this.normals = normalsOf(shape);
  }

  colour() {}

  paint({ scene: { shape, lines }, camera, colouring, kept }) {
    const [width, height] = [Math.ceil(camera.width), Math.ceil(camera.height)];
    const image = new ImageData(width, height);
    const nearest = new Float32Array(width * height).fill(-Infinity);
    const put = (x, y, nearness, colour) => {
      const at = y * width + x;
      if (x < 0 || x >= width || !(nearness >= nearest[at])) return;
      nearest[at] = nearness;
      image.data.set(colour, 4 * at);
    };
    const blot = ([x, y, nearness], size, colour) => {
      const [left, top, side] = [x - size / 2, y - size / 2, size].map(Math.round);
      for (let n = 0; n < side * side; n++) put(left + (n % side), top + Math.floor(n / side), nearness, colour);
    };
    const screen = camera.projectAll(shape.points);
    const shade = (vertex) => this.shade(shape, vertex, camera, colouring?.surface, kept);
    if (shape.triangles) FlatPainter.fill(shape.triangles, screen, [width, height], shade, put);
    else for (let at = 0; 3 * at < screen.length; at++) blot(pointAt(screen, at), pointPx(camera, shape), shade(at));
    for (let piece = 0; colouring?.lines && piece < lines.owners.length; piece++) {
      const [from, to] = [0, 1].map((end) => camera.project(pointAt(lines.pieces, 2 * piece + end)));
      const [run, colour] = [plus(to, from, -1), [...pointAt(colouring.lines, piece), 255]];
      const steps = Math.min(width, Math.ceil(Math.hypot(run[0], run[1]))) || 1;
      from[2] += liftMm(camera, shape);
      const size = lines.doubted[piece] ? LINE_PX.doubted : LINE_PX.sound;
      for (let step = 0; step <= steps; step++) blot(plus(from, run, step / steps), size, colour);
    }
    Object.assign(this.canvas, { width, height }).getContext("2d").putImageData(image, 0, 0);
  }

  shade({ points }, vertex, camera, colours, kept) {
    const normal = unit(pointAt(this.normals, vertex));
    const facing = [camera.right, camera.up, camera.front].map((axis) => dot(normal, axis));
    const ambient = colours ? AMBIENT.painted : AMBIENT.steel;
    const light = ambient + (1.05 - ambient) * Math.max(0, Math.sign(facing[2]) * dot(facing, LAMP));
    const isKept = isInside(pointAt(points, vertex), kept);
    const tint = colours ? pointAt(colours, vertex) : STEEL.map((part) => 255 * part);
    return [...tint.map((part) => part * light), isKept ? 255 : 70];
  }

  static fill(triangles, screen, size, shade, put) {
    for (let at = 0; at < triangles.length; at += 3) {
      const [a, b, c] = [triangles[at], triangles[at + 1], triangles[at + 2]];
      const [[left, right], [top, bottom]] = size.map((limit, axis) => {
        const values = [screen[3 * a + axis], screen[3 * b + axis], screen[3 * c + axis]];
        return [Math.max(0, Math.ceil(Math.min(...values))), Math.min(limit - 1, Math.max(...values))];
      });
      let colour;
      for (let y = top; y <= bottom; y++) {
        for (let x = left; x <= right; x++) {
          const weights = weightsAt(screen, a, b, c, x, y);
          if (weights) put(x, y, nearnessAt(screen, a, b, c, weights), (colour ??= shade(a)));
        }
      }
    }
  }
}
