// Paints the part and its toe lines with WebGL 2. flat.js does the same without.

const STEEL = [0.7, 0.73, 0.78];
const LAMP = unit([-0.4, 0.05, 0.9]); // fixed to the eye: right, up, front
const AMBIENT = { steel: 0.26, painted: 0.68 }; // painted colours must stay near those of the key
const LINE_PX = { sound: 5, doubted: 2.5, edge: 1.6 };
const LINE_EDGE = [0.1, 0.13, 0.18];
const LIFT_PX = 8; // lines are drawn this much nearer to the eye, or the surface they lie on would cut them
const POINT_PX = [2, 9];

const liftMm = (camera, shape) => LIFT_PX / camera.pixelsPerMm + (shape.grain ?? 0) + 0.2;
const pointPx = (camera, shape) =>
  Math.min(POINT_PX[1], Math.max(POINT_PX[0], 2.2 * (shape.grain ?? 0) * camera.pixelsPerMm));

const PROJECTION = `#version 300 es
uniform mat3 axes; uniform vec3 target, reach;
vec3 project(vec3 point) { return (point - target) * axes / reach; }`;

const SURFACE_SHADERS = [
  `${PROJECTION}
  in vec3 point, normal, colour; uniform float size; out vec3 place, facing, tint;
  void main() {
    place = point; tint = colour; facing = dot(normal, normal) > 0. ? normalize(normal) * axes : vec3(0.);
    gl_Position = vec4(project(point), 1.); gl_PointSize = size;
  }`,
  `#version 300 es
  precision highp float;
  in vec3 place, facing, tint; uniform highp mat3 axes; uniform vec3 lamp, low, high; uniform float ambient, faceted;
  out vec4 pixel;
  void main() {
    vec3 normal = facing;
    if (faceted > 0.) {  // smooth, but for sharp edges and neighbours whose normals oppose
      vec3 facet = normalize(cross(dFdx(place), dFdy(place))) * axes;
      if (abs(dot(facet, normal)) < .93) normal = facet;
    }
    float light = dot(normal, normal) > 0. ? max(dot(normalize(normal.z < 0. ? -normal : normal), lamp), 0.) : 0.;
    vec3 colour = tint * (ambient + (1.05 - ambient) * light) + .06 * pow(light, 30.);
    bool outside = any(lessThan(place, low)) || any(greaterThan(place, high));
    pixel = vec4(outside ? mix(colour, vec3(.99, .9, .88), .72) : colour, 1.);
  }`,
];

const LINE_SHADERS = [
  `${PROJECTION}
  in vec3 start, end, colour; in float doubted; uniform vec2 pixels, widths; uniform vec4 ink; uniform float lift;
  out vec3 tint;
  void main() {
    vec3 from = project(start), to = project(end);
    vec2 along = normalize((to.xy - from.xy) * pixels + vec2(1e-6, 0.));
    float side = float(gl_VertexID % 2) * 2. - 1., way = float(gl_VertexID / 2) * 2. - 1.;
    vec2 offset = side * mix(widths.x, widths.y, doubted) * vec2(-along.y, along.x) + way * along * .8;
    gl_Position = vec4((way < 0. ? from : to) + vec3(offset / pixels, lift / reach.z), 1.);
    tint = mix(colour, ink.rgb, ink.a);
  }`,
  `#version 300 es
  precision highp float;
  in vec3 tint; out vec4 pixel;
  void main() { pixel = vec4(tint, 1.); }`,
];

/** One pair of shaders, with the arrays that they draw. */
class Pass {
  buffers = {};

  constructor(gl, sources) {
    this.gl = gl;
    this.program = gl.createProgram();
    [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].forEach((kind, n) => {
      const shader = gl.createShader(kind);
      gl.shaderSource(shader, sources[n]);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    });
    gl.linkProgram(this.program);
    if (!gl.getProgramParameter(this.program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(this.program));
    this.arrays = gl.createVertexArray();
  }

  fill(name, array, target = this.gl.ARRAY_BUFFER) {
    const { gl } = this;
    gl.bindVertexArray(this.arrays);
    gl.bindBuffer(target, (this.buffers[name] ??= gl.createBuffer()));
    gl.bufferData(target, array, gl.STATIC_DRAW);
  }

  /** Bytes are read as shares of 255. */
  attribute(name, array, { size = 3, stride = 0, divisor = 0 } = {}) {
    const { gl } = this;
    const location = gl.getAttribLocation(this.program, name);
    const isBytes = array instanceof Uint8Array;
    this.fill(name, array);
    gl.enableVertexAttribArray(location);
    gl.vertexAttribPointer(location, size, isBytes ? gl.UNSIGNED_BYTE : gl.FLOAT, isBytes, stride, 0);
    gl.vertexAttribDivisor(location, divisor);
  }

  use(uniforms) {
    const { gl } = this;
    gl.useProgram(this.program);
    gl.bindVertexArray(this.arrays);
    for (const [name, value] of Object.entries(uniforms)) {
      const [location, values] = [gl.getUniformLocation(this.program, name), [value].flat(2)];
      if (values.length === 9) gl.uniformMatrix3fv(location, false, values);
      else gl[`uniform${values.length}fv`](location, values);
    }
  }
}

class WebGlPainter {
  /** Throws if the browser has no WebGL 2. */
  constructor(canvas) {
    this.gl = canvas.getContext("webgl2");
    this.surface = new Pass(this.gl, SURFACE_SHADERS);
    this.lines = new Pass(this.gl, LINE_SHADERS);
  }

  load({ shape, lines }) {
    this.surface.attribute("point", shape.points);
    this.surface.attribute("normal", normalsOf(shape));
    if (shape.triangles) this.surface.fill("triangles", shape.triangles, this.gl.ELEMENT_ARRAY_BUFFER);
    if (!lines) return;
    this.lines.attribute("start", lines.pieces, { stride: 24, divisor: 1 });
    this.lines.attribute("end", lines.pieces.subarray(3), { stride: 24, divisor: 1 });
    this.lines.attribute("doubted", Float32Array.from(lines.doubted), { size: 1, divisor: 1 });
  }

  colour({ shape }, colouring) {
    const steel = () => new Uint8Array(shape.points.length).map((_, at) => 255 * STEEL[at % 3]);
    this.surface.attribute("colour", colouring?.surface ?? (shape.steel ??= steel()));
    if (colouring?.lines) this.lines.attribute("colour", colouring.lines, { divisor: 1 });
  }

  paint({ scene: { shape, lines }, camera, colouring, kept, depthMm }) {
    const { gl } = this;
    const half = camera.span / 2;
    const view = {
      axes: [camera.right, camera.up, camera.front],
      target: camera.target,
      reach: [(half * camera.width) / camera.height, half, -depthMm],
    };
    gl.viewport(0, 0, gl.canvas.width, gl.canvas.height);
    gl.enable(gl.DEPTH_TEST);
    gl.depthFunc(gl.LEQUAL);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    this.surface.use({
      ...view,
      lamp: LAMP,
      low: kept.map(([low]) => low),
      high: kept.map(([, high]) => high),
      ambient: colouring?.surface ? AMBIENT.painted : AMBIENT.steel,
      faceted: shape.triangles ? 1 : 0,
      size: (pointPx(camera, shape) * gl.canvas.height) / camera.height,
    });
    const indices = shape.triangles instanceof Uint16Array ? gl.UNSIGNED_SHORT : gl.UNSIGNED_INT;
    if (shape.triangles) gl.drawElements(gl.TRIANGLES, shape.triangles.length, indices, 0);
    else gl.drawArrays(gl.POINTS, 0, shape.points.length / 3);
    if (!lines || !colouring?.lines) return;
    for (const isEdge of [1, 0]) {
      const widths = [LINE_PX.sound, LINE_PX.doubted].map((width) => width + isEdge * LINE_PX.edge);
      const ink = [...LINE_EDGE, isEdge];
      this.lines.use({ ...view, widths, ink, pixels: [camera.width, camera.height], lift: liftMm(camera, shape) });
      gl.depthMask(!isEdge); // so that no edge covers its neighbour's colour
      gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, lines.owners.length);
    }
  }
}
