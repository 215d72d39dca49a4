// The scene's arrays, and what lies under a pixel.

const ARRAYS = { f4: Float32Array, u4: Uint32Array, u2: Uint16Array, u1: Uint8Array, i1: Int8Array };
const POINT_REACH_PX = 5;
const HIDING_MM = 3; // a mark may lie this far under the surface, as in a pore

/** The scene with its packed arrays made typed arrays. */
function unpacked(value) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map(unpacked);
  if (!("base64" in value))
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, unpacked(each)]));
  const letters = atob(value.base64);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  return new ARRAYS[value.kind](bytes.buffer);
}

/** For each vertex, the mean normal of its triangles, whichever way each is wound. */
function normalsOf({ points, triangles, normals }) {
  if (normals) return Float32Array.from(normals, (part) => part / 127);
  const sums = new Float32Array(points.length);
  for (let at = 0; at < (triangles?.length ?? 0); at += 3) {
    const a = pointAt(points, triangles[at]);
    const normal = cross(
      plus(pointAt(points, triangles[at + 1]), a, -1),
      plus(pointAt(points, triangles[at + 2]), a, -1),
    );
    for (let corner = at; corner < at + 3; corner++) {
      const vertex = triangles[corner];
      const sign = dot(pointAt(sums, vertex), normal) < 0 ? -1 : 1;
      for (let axis = 0; axis < 3; axis++) sums[3 * vertex + axis] += sign * normal[axis];
    }
  }
  return sums;
}

/** The least and the greatest coordinate on each axis. */
function boundsOf(points) {
  const bounds = [0, 1, 2].map(() => [Infinity, -Infinity]);
  for (let at = 0; at < points.length; at++) {
    const ends = bounds[at % 3];
    ends[0] = Math.min(ends[0], points[at]);
    ends[1] = Math.max(ends[1], points[at]);
  }
  return points.length ? bounds : bounds.map(() => [0, 0]);
}

const isInside = (point, box) => box.every(([low, high], axis) => low <= point[axis] && point[axis] <= high);

/** The weights of a projected triangle's corners at a pixel, or null outside it. */
function weightsAt(screen, a, b, c, x, y) {
  const ax = screen[3 * a] - x,
    ay = screen[3 * a + 1] - y;
  const bx = screen[3 * b] - x,
    by = screen[3 * b + 1] - y;
  const cx = screen[3 * c] - x,
    cy = screen[3 * c + 1] - y;
  const u = bx * cy - by * cx,
    v = cx * ay - cy * ax,
    w = ax * by - ay * bx;
  const sum = u + v + w;
  return sum && u * sum >= 0 && v * sum >= 0 && w * sum >= 0 ? [u / sum, v / sum, w / sum] : null;
}

const nearnessAt = (screen, a, b, c, weights) =>
  dot(weights, [screen[3 * a + 2], screen[3 * b + 2], screen[3 * c + 2]]);

/** The point of the shape that is seen at a pixel, and the vertex nearest to it; or null. */
function hitOf({ points, triangles }, camera, x, y) {
  const screen = camera.projectAll(points);
  let hit = null;
  const offer = (corners, weights) => {
    const point = corners.reduce((sum, corner, n) => plus(sum, pointAt(points, corner), weights[n]), [0, 0, 0]);
    const nearness = dot(point, camera.front);
    if (!hit || nearness > hit.nearness)
      hit = { point, nearness, vertex: corners[weights.indexOf(Math.max(...weights))] };
  };
  if (triangles) {
    for (let at = 0; at < triangles.length; at += 3) {
      const weights = weightsAt(screen, triangles[at], triangles[at + 1], triangles[at + 2], x, y);
      if (weights) offer([...triangles.subarray(at, at + 3)], weights);
    }
  } else {
    for (let at = 0; at < screen.length; at += 3) {
      if (Math.abs(screen[at] - x) + Math.abs(screen[at + 1] - y) < POINT_REACH_PX) offer([at / 3], [1]);
    }
  }
  return hit;
}

/** Those of the marks that a mesh hides from the eye. */
function hiddenAmong(marks, { points, triangles, grain = 0 }, camera) {
  const hidden = new Set();
  if (!triangles || !marks.length) return hidden;
  const screen = camera.projectAll(points);
  const places = marks.map((mark) => ({ mark, at: camera.project(mark.at) }));
  for (let first = 0; first < triangles.length; first += 3) {
    const a = triangles[first],
      b = triangles[first + 1],
      c = triangles[first + 2];
    const left = Math.min(screen[3 * a], screen[3 * b], screen[3 * c]);
    const right = Math.max(screen[3 * a], screen[3 * b], screen[3 * c]);
    for (const { mark, at } of places) {
      const weights = left <= at[0] && at[0] <= right && weightsAt(screen, a, b, c, at[0], at[1]);
      if (weights && nearnessAt(screen, a, b, c, weights) > at[2] + HIDING_MM + grain) hidden.add(mark);
    }
  }
  return hidden;
}

const middleOf = (pieces, index) =>
  plus([0, 0, 0], plus(pointAt(pieces, 2 * index), pointAt(pieces, 2 * index + 1)), 0.5);

/** The piece of toe line for which `distance(index)` is least, if that is under `reach`; else -1. */
function nearestPiece(lines, distance, reach = Infinity) {
  let best = -1;
  for (let index = 0; index < lines.owners.length; index++) {
    const found = distance(index);
    if (found < reach) [best, reach] = [index, found];
  }
  return best;
}
