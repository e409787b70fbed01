/* The canvas of the particle view: its camera, its slice, and their pointer and keys. */
import { element } from '../common/dom.js';
import { themed } from '../common/theme.js';
import { Raster } from './raster.js';
import { dot, project, rangeOf, turned } from './vectors.js';

/**
 * @typedef {object} Scene
 * @property {Float64Array} positions about the middle of the view
 * @property {Uint8Array} colours
 * @property {number[][][]} edges
 * @property {number} atomRadius
 * @property {number} reach the radius that fills the view
 * @property {{axis: number, share: number, thin: boolean}} slice axis -1 faces the viewer
 */

const AXES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
/** Rows point right, up and at the viewer. This has z up, seen from a little above. */
const FIRST_CAMERA = turned(
  turned(
    [
      [0, 1, 0],
      [0, 0, 1],
      [1, 0, 0],
    ],
    2,
    0,
    0.5,
  ),
  2,
  1,
  0.35,
);
const RADIANS_A_PIXEL = 0.01;
const SLOW_MILLISECONDS = 50;
const REST_MILLISECONDS = 250;

export class Stage {
  /**
   * @param {(atom: number | null) => void} onPoint
   * @param {(atoms: number) => void} onDraw told how many are left by the slice
   */
  constructor(onPoint, onDraw) {
    this.onPoint = onPoint;
    this.onDraw = onDraw;
    /** @type {Scene | null} */
    this.scene = null;
    this.camera = FIRST_CAMERA;
    this.zoom = 1;
    this.raster = new Raster(1, 1);
    this.isSlow = false;
    this.nextFrame = 0;
    this.refinement = 0;
    this.canvas = element('canvas', {
      role: 'img',
      tabindex: 0,
      'aria-label':
        'The atoms. The arrow keys turn them, plus and minus zoom, x, y and z look along an axis, and 0 resets.',
    });
    this.watchPointer();
    this.canvas.addEventListener('keydown', (event) => this.press(event));
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
  }

  /** @param {Scene} scene */
  show(scene) {
    this.scene = scene;
    this.redraw();
  }

  /** @param {number} right @param {number} down in pixels */
  turn(right, down) {
    this.camera = turned(
      turned(this.camera, 0, 2, right * RADIANS_A_PIXEL),
      2,
      1,
      down * RADIANS_A_PIXEL,
    );
    this.redraw();
  }

  /** @param {number} factor */
  magnify(factor) {
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.1), 50);
    this.redraw();
  }

  /** @param {number} axis */
  lookAlong(axis) {
    this.camera = [AXES[(axis + 1) % 3], AXES[(axis + 2) % 3], AXES[axis]];
    this.redraw();
  }

  reset() {
    this.camera = FIRST_CAMERA;
    this.zoom = 1;
    this.redraw();
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const action = {
      ArrowLeft: () => this.turn(-15, 0),
      ArrowRight: () => this.turn(15, 0),
      ArrowUp: () => this.turn(0, -15),
      ArrowDown: () => this.turn(0, 15),
      '+': () => this.magnify(1.2),
      '=': () => this.magnify(1.2),
      '-': () => this.magnify(1 / 1.2),
      x: () => this.lookAlong(0),
      y: () => this.lookAlong(1),
      z: () => this.lookAlong(2),
      0: () => this.reset(),
    }[event.key];
    if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      action();
    }
  }

  watchPointer() {
    const { canvas } = this;
    /** @type {PointerEvent} */
    let last;
    canvas.addEventListener('pointerdown', (event) => {
      canvas.setPointerCapture(event.pointerId);
      last = event;
    });
    canvas.addEventListener('pointermove', (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) {
        this.onPoint(
          this.raster.atomAt(
            event.offsetX / canvas.clientWidth,
            event.offsetY / canvas.clientHeight,
          ),
        );
      } else if (event.pointerId === last.pointerId) {
        this.turn(event.clientX - last.clientX, event.clientY - last.clientY);
        last = event;
      }
    });
    canvas.addEventListener('pointerleave', () => this.onPoint(null));
    // Until the view is clicked, the wheel scrolls the page. A pinch on a touchpad has ctrlKey.
    canvas.addEventListener(
      'wheel',
      (event) => {
        if (document.activeElement === canvas || event.ctrlKey) {
          event.preventDefault();
          this.magnify(1.1 ** -Math.sign(event.deltaY));
        }
      },
      { passive: false },
    );
  }

  /** Two samples a pixel each way smooth the outlines. Where that is slow, it waits for a rest. */
  redraw() {
    cancelAnimationFrame(this.nextFrame);
    clearTimeout(this.refinement);
    this.nextFrame = requestAnimationFrame(() => {
      if (this.isSlow) {
        this.refinement = setTimeout(() => this.draw(2), REST_MILLISECONDS);
      }
      this.draw(this.isSlow ? 1 : 2);
    });
  }

  /**
   * Whether each atom is left by the slice.
   * @param {Scene} scene
   * @returns {(atom: number) => boolean}
   */
  sliceTest({ positions, atomRadius, slice: { axis, share, thin } }) {
    const places = project(positions, AXES[axis] ?? this.camera[2]);
    const [least, most] = rangeOf(places);
    const plane = most - share * (most - least);
    return thin
      ? (atom) => Math.abs(places[atom] - plane) <= atomRadius
      : (atom) => places[atom] <= plane;
  }

  /** A copy of the view, with four pixels each way for one on the screen. */
  snapshot() {
    this.draw(4);
    const copy = element('canvas', { width: this.canvas.width, height: this.canvas.height });
    copy.getContext('2d')?.drawImage(this.canvas, 0, 0);
    this.isSlow = false;
    this.redraw();
    return copy;
  }

  /** @param {number} samples */
  draw(samples) {
    const {
      scene,
      canvas,
      camera: [right, up, out],
    } = this;
    const [width, height] = [canvas.clientWidth * samples, canvas.clientHeight * samples];
    if (!scene || width === 0 || height === 0) {
      return;
    }
    const began = performance.now();
    if (canvas.width !== width || canvas.height !== height || this.raster.image.width !== width) {
      Object.assign(canvas, { width, height });
      this.raster = new Raster(width, height);
    }
    const scale = (0.48 * this.zoom * Math.min(width, height)) / scene.reach;
    const isLeft = this.sliceTest(scene);
    const z = project(scene.positions, out).map((place, atom) =>
      isLeft(atom) ? scale * place : NaN,
    );
    this.raster.draw({
      x: project(scene.positions, right).map((place) => width / 2 + scale * place),
      y: project(scene.positions, up).map((place) => height / 2 - scale * place),
      z,
      radius: Math.max(scale * scene.atomRadius, 0.75),
      colours: scene.colours,
    });
    for (const edge of scene.edges) {
      const [from, to] = edge.map((end) => [
        width / 2 + scale * dot(end, right),
        height / 2 - scale * dot(end, up),
        scale * dot(end, out),
      ]);
      this.raster.line(from, to, samples);
    }
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
    context.putImageData(this.raster.image, 0, 0);
    this.drawAxes(context, samples);
    this.isSlow = samples === 1 || performance.now() - began > SLOW_MILLISECONDS;
    this.onDraw(z.reduce((left, place) => (Number.isNaN(place) ? left : left + 1), 0));
  }

  /** @param {CanvasRenderingContext2D} context @param {number} samples */
  drawAxes(context, samples) {
    const [right, up] = this.camera;
    context.setTransform(samples, 0, 0, samples, 36 * samples, this.canvas.height - 36 * samples);
    context.strokeStyle = context.fillStyle = themed('muted');
    context.font = `12px ${themed('font')}`;
    context.textAlign = 'center';
    context.textBaseline = 'middle';
    [...'xyz'].forEach((name, axis) => {
      context.beginPath();
      context.moveTo(0, 0);
      context.lineTo(20 * right[axis], -20 * up[axis]);
      context.stroke();
      context.fillText(name, 28 * right[axis], -28 * up[axis]);
    });
  }
}
