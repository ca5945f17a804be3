// Draws motes and their routes on a canvas, which can be moved and zoomed.

import { extent } from './dom.js';

const margin = 22;
const keyMoves = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] };

export class MoteMap {
  #canvas; #onPick;
  #scene = { x: [], y: [], parent: [], colour: [] };
  #view = { zoom: 1, x: 0, y: 0 };
  #screen = { x: [], y: [] };
  #picked = -1;
  #pending = false;

  // onPick is told the index of the mote under the pointer or the keyboard, or -1.
  constructor(canvas, onPick) {
    this.#canvas = canvas;
    this.#onPick = onPick;
    new ResizeObserver(() => this.#redraw()).observe(canvas);
    canvas.addEventListener('pointermove', (e) => (e.buttons ? this.#move(e.movementX, e.movementY) : this.#pick(this.#nearest(e.offsetX, e.offsetY))));
    canvas.addEventListener('keydown', (e) => this.#key(e) && e.preventDefault());
    canvas.addEventListener('wheel', (e) => {
      if (!e.ctrlKey && document.activeElement !== canvas) return;
      e.preventDefault();
      this.#zoom(2 ** (-e.deltaY / 300), e.offsetX - canvas.clientWidth / 2, e.offsetY - canvas.clientHeight / 2);
    }, { passive: false });
  }

  // show takes a list each of x, y, colour and the parent's index: its own for a base station, -1 for none.
  show(scene) {
    this.#scene = scene;
    this.#pick(this.#picked < scene.x.length ? this.#picked : -1);
  }

  #key({ key, ctrlKey, metaKey }) {
    const count = this.#scene.x.length;
    if (ctrlKey || metaKey) return false;
    if (key in keyMoves) this.#move(...keyMoves[key]);
    else if (key === '+' || key === '=') this.#zoom(1.4, 0, 0);
    else if (key === '-') this.#zoom(1 / 1.4, 0, 0);
    else if (key === '0') this.#zoom(0, 0, 0);
    else if (key.toLowerCase() === 'n' && count) this.#pick((this.#picked + 1) % count);
    else if (key.toLowerCase() === 'p' && count) this.#pick((Math.max(this.#picked, 0) + count - 1) % count);
    else return false;
    return true;
  }

  #move(dx, dy) {
    this.#view.x += dx;
    this.#view.y += dy;
    this.#redraw();
  }

  // zoom keeps still the point at (x, y) from the centre.
  #zoom(factor, x, y) {
    const view = this.#view, zoom = Math.min(Math.max(view.zoom * factor, 1), 1000), change = zoom / view.zoom;
    this.#view = zoom === 1 ? { zoom, x: 0, y: 0 } : { zoom, x: x + (view.x - x) * change, y: y + (view.y - y) * change };
    this.#redraw();
  }

  #nearest(x, y) {
    let best = -1, least = 16 ** 2;
    this.#screen.x.forEach((_, i) => {
      const distance = (this.#screen.x[i] - x) ** 2 + (this.#screen.y[i] - y) ** 2;
      if (distance < least) [best, least] = [i, distance];
    });
    return best;
  }

  #pick(index) {
    this.#picked = index;
    this.#onPick(index);
    this.#redraw();
  }

  #redraw() {
    if (this.#pending) return;
    this.#pending = true;
    requestAnimationFrame(() => {
      this.#pending = false;
      this.#draw();
    });
  }

  // project finds each mote's place on the screen, and returns a radius that suits their number.
  #project(width, height) {
    const { x, y } = this.#scene, view = this.#view;
    const [left, right] = extent(x), [bottom, top] = extent(y);
    const scale = view.zoom * Math.min((width - 2 * margin) / (right - left || 1e-9), (height - 2 * margin) / (top - bottom || 1e-9));
    this.#screen = {
      x: x.map((v) => width / 2 + view.x + (v - (left + right) / 2) * scale),
      y: y.map((v) => height / 2 + view.y - (v - (bottom + top) / 2) * scale),
    };
    const [across, up] = [(right - left) * scale, (top - bottom) * scale];
    return Math.min(Math.max(0.21 * Math.max(Math.sqrt(across * up / x.length), Math.max(across, up) / x.length), 1.2), 6);
  }

  #draw() {
    const canvas = this.#canvas, { clientWidth: width, clientHeight: height } = canvas, { parent, colour } = this.#scene;
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    if (!parent.length) return;
    const pen = canvas.getContext('2d'), theme = getComputedStyle(canvas);
    const paint = (name) => (name.startsWith('--') ? theme.getPropertyValue(name) : name);
    const radius = this.#project(width, height), { x, y } = this.#screen;
    pen.scale(devicePixelRatio, devicePixelRatio);

    // Short paths and hairlines keep ten thousand routes within one frame.
    pen.strokeStyle = paint('--route');
    pen.lineWidth = radius < 3 ? 1 / devicePixelRatio : 1;
    parent.forEach((p, i) => {
      if (p < 0) return;
      pen.beginPath();
      pen.moveTo(x[i], y[i]);
      pen.lineTo(x[p], y[p]);
      pen.stroke();
    });
    for (const [name, indexes] of Map.groupBy(colour.keys(), (i) => colour[i])) {
      pen.fillStyle = paint(name);
      for (const i of indexes) dot(pen, x[i], y[i], radius);
    }
    pen.strokeStyle = paint('--ink');
    pen.lineWidth = 2;
    parent.forEach((p, i) => p === i && pen.strokeRect(x[i] - radius - 4, y[i] - radius - 4, 2 * radius + 8, 2 * radius + 8));
    if (this.#picked >= 0) {
      pen.beginPath();
      pen.arc(x[this.#picked], y[this.#picked], radius + 3, 0, 2 * Math.PI);
      pen.stroke();
    }
  }
}

function dot(pen, x, y, radius) {
  if (radius < 2) return pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}
