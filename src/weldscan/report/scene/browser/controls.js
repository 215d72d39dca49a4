// Turning, moving, zooming and clicking.

const CLICK_PX = 4; // a pointer that moves less has clicked
const KEY_TURNS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function obeyPointerAndKeys(view) {
  const { canvas, camera } = view;
  const on = (name, act) => canvas.addEventListener(name, (event) => view.scene && act(event), { passive: false });
  let drag = null;
  on("pointerdown", ({ offsetX: x, offsetY: y, button: pressed, pointerId }) => {
    canvas.setPointerCapture(pointerId);
    view.isDragged = true;
    drag = { x, y, travel: 0, pressed, grip: pressed === 0 && view.tool?.grab(x, y) };
  });
  on("pointermove", ({ offsetX: x, offsetY: y, shiftKey, ctrlKey }) => {
    if (!drag) {
      canvas.style.cursor = view.tool?.grab(x, y) ? "move" : "";
      return;
    }
    const [dx, dy] = [x - drag.x, y - drag.y];
    Object.assign(drag, { x, y, travel: drag.travel + Math.hypot(dx, dy) });
    if (drag.grip) drag.grip.move(x, y);
    else if (drag.pressed || shiftKey || ctrlKey) camera.pan(dx, dy);
    else camera.turn(dx, dy);
    view.redraw();
  });
  on("pointerup", ({ offsetX, offsetY }) => {
    if (drag?.grip) drag.grip.drop();
    else if (drag?.pressed === 0 && drag.travel < CLICK_PX) view.click(offsetX, offsetY);
  });
  on("lostpointercapture", () => {
    drag = null;
    view.isDragged = false;
    view.redraw();
  });
  on("contextmenu", (event) => event.preventDefault());
  on("dblclick", ({ offsetX, offsetY }) => {
    camera.target = hitOf(view.scene.shape, camera, offsetX, offsetY)?.point ?? camera.target;
    view.redraw();
  });
  on("wheel", (event) => {
    // In a long page the wheel scrolls, until the reader has taken hold of the view.
    if (view.host.classList.contains("in-page") && document.activeElement !== canvas && !event.ctrlKey) return;
    event.preventDefault();
    camera.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.0015)), event.offsetX, event.offsetY);
    view.redraw();
  });
  on("keydown", (event) => {
    const [turn, zoom] = [event.altKey && KEY_TURNS[event.key], { "+": 1.25, "-": 0.8 }[event.key]];
    if ((!turn && !zoom) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (turn) camera.turn(20 * turn[0], 20 * turn[1]);
    else camera.zoom(zoom);
    view.redraw();
  });
}
