/* Draws shaded spheres with a depth buffer, in plain JavaScript. Remote desktops and thin clients
 * often have no WebGL, and the buffer of owners tells which atom is under the pointer. Each pixel
 * is shaded once, however many atoms lie behind it. */

const LIGHT = [-0.35, -0.45, 0.82];
const NOBODY = -1;

/**
 * In pixels: x to the right, y downwards and z towards the eye. An atom whose z is NaN is left out.
 * @typedef {object} Spheres
 * @property {Float64Array} x
 * @property {Float64Array} y
 * @property {Float64Array} z
 * @property {number} radius
 * @property {Uint8Array} colours red, green and blue of each atom in turn
 */

export class Raster {
  /** @param {number} width @param {number} height */
  constructor(width, height) {
    this.image = new ImageData(width, height);
    this.depths = new Float32Array(width * height);
    this.owners = new Int32Array(width * height);
  }

  /** @param {Spheres} spheres */
  draw(spheres) {
    this.depths.fill(-Infinity);
    this.owners.fill(NOBODY);
    this.image.data.fill(0);
    for (let atom = 0; atom < spheres.z.length; atom++) {
      if (!Number.isNaN(spheres.z[atom])) {
        this.claim(atom, spheres.x[atom], spheres.y[atom], spheres.z[atom], spheres.radius);
      }
    }
    this.shade(spheres);
  }

  /**
   * @param {number} atom
   * @param {number} x
   * @param {number} y
   * @param {number} z
   * @param {number} radius
   */
  claim(atom, x, y, z, radius) {
    const {
      depths,
      owners,
      image: { width, height },
    } = this;
    const lastRow = Math.min(y + radius, height - 1);
    for (let row = Math.max(Math.ceil(y - radius), 0); row <= lastRow; row++) {
      const chordSquared = radius * radius - (row - y) ** 2;
      const chord = Math.sqrt(chordSquared);
      const lastColumn = Math.min(x + chord, width - 1);
      for (let column = Math.max(Math.ceil(x - chord), 0); column <= lastColumn; column++) {
        const pixel = row * width + column;
        if (z + chord > depths[pixel]) {
          const depth = z + Math.sqrt(chordSquared - (column - x) ** 2);
          if (depth > depths[pixel]) {
            depths[pixel] = depth;
            owners[pixel] = atom;
          }
        }
      }
    }
  }

  /**
   * Most of a sphere keeps its own colour, so that it can be matched to the colour bar.
   * @param {Spheres} spheres
   */
  shade({ x, y, z, radius, colours }) {
    const {
      depths,
      owners,
      image: { width, height, data },
    } = this;
    for (let row = 0, pixel = 0; row < height; row++) {
      for (let column = 0; column < width; column++, pixel++) {
        const atom = owners[pixel];
        if (atom === NOBODY) {
          continue;
        }
        const facing = (depths[pixel] - z[atom]) / radius;
        const lit = Math.max(
          (LIGHT[0] * (column - x[atom]) + LIGHT[1] * (row - y[atom])) / radius + LIGHT[2] * facing,
          0,
        );
        const brightness = (0.6 + 0.44 * lit) * Math.min(0.55 + 1.3 * facing, 1);
        const gleam = lit > 0.9 ? 60 * ((lit - 0.9) * 10) ** 4 : 0;
        data[4 * pixel] = colours[3 * atom] * brightness + gleam;
        data[4 * pixel + 1] = colours[3 * atom + 1] * brightness + gleam;
        data[4 * pixel + 2] = colours[3 * atom + 2] * brightness + gleam;
        data[4 * pixel + 3] = 255;
      }
    }
  }

  /**
   * A grey line, where no atom is in front of it.
   * @param {number[]} from
   * @param {number[]} to
   * @param {number} thickness
   */
  line(from, to, thickness) {
    const {
      depths,
      image: { width, height, data },
    } = this;
    const steps = Math.min(Math.ceil(Math.hypot(to[0] - from[0], to[1] - from[1])), 20 * width);
    for (let step = 0; step <= steps; step++) {
      const [x, y, z] = from.map((start, axis) => start + ((to[axis] - start) * step) / steps);
      for (let dab = 0; dab < thickness * thickness; dab++) {
        const column = Math.round(x) + (dab % thickness);
        const row = Math.round(y) + Math.floor(dab / thickness);
        const pixel = row * width + column;
        if (column >= 0 && column < width && row >= 0 && row < height && z > depths[pixel]) {
          data.set([135, 143, 155, 255], 4 * pixel);
        }
      }
    }
  }

  /**
   * The atom at this share of the width and the height, or null.
   * @param {number} across
   * @param {number} down
   */
  atomAt(across, down) {
    const { width, height } = this.image;
    const atom =
      this.owners[Math.floor(down * height) * width + Math.floor(across * width)] ?? NOBODY;
    return atom === NOBODY ? null : atom;
  }
}
