import { maximum, minimum } from '../../core/collections';
import { type Cell, directionsOf, hasSideAt, intervalOf, isCovered, straddles, withInterval } from './cell';
import { CellTree } from './cell-tree';

/**
 * The walls of a T-mesh in index space: the sides of its cells, and loose vertices, which are walls of no extent.
 * It answers where a ray meets them, and grows as the mesh is refined.
 *
 * A ray starts from a `section`: a point, or the interior of an edge, face or cell. It meets a wall
 * only if all of the section does (Beirão da Veiga et al. 2013), and the rim of a wall counts.
 */
export class Skeleton {
  /** Each cell that was split and each vertex that was added, in order. */
  readonly changes: Cell[] = [];
  readonly vertices: Cell[] = [];
  readonly tree: CellTree;
  private readonly verticesByRay = new Map<string, number[]>();

  constructor(cells: readonly Cell[], vertices: readonly Cell[] = []) {
    this.tree = new CellTree(cells);
    vertices.forEach((vertex) => this.register(vertex));
  }

  cellsAt(box: Cell): Cell[] {
    return this.tree.touching(box).map((id) => this.tree.cell(id));
  }

  /** The walls that a ray meets from one place to another, both included, in ascending order. */
  wallsBetween(section: Cell, direction: number, start: number, end: number): number[] {
    const cells = this.cellsAt(withInterval(section, direction, start, end));
    const walls = this.verticesOn(section, direction).filter((place) => start <= place && place <= end);
    for (const cell of cells) {
      for (const place of intervalOf(cell, direction)) {
        const isNew = start <= place && place <= end && !walls.includes(place);
        if (isNew && isWall(cells, section, direction, place)) walls.push(place);
      }
    }
    return [...new Set(walls)].sort((a, b) => a - b);
  }

  hasWall(section: Cell, direction: number, place: number): boolean {
    const cells = this.cellsAt(withInterval(section, direction, place));
    return isWall(cells, section, direction, place) || this.verticesOn(section, direction).includes(place);
  }

  /** The first walls after `start`, going up (step 1) or down (step -1). The mesh's last one repeats. */
  march(section: Cell, direction: number, start: number, step: number, count: number): number[] {
    const side = 2 * direction + Number(step > 0);
    const nearest = step > 0 ? minimum : maximum;
    const vertices = this.verticesOn(section, direction);
    const walls: number[] = [];
    let place = start;
    while (walls.length < count && place !== this.tree.bounds[side]) {
      const cells = this.cellsAt(withInterval(section, direction, place + step / 2));
      const ahead = vertices.filter((vertex) => step * (vertex - place) > 0);
      place = nearest(cells.map((cell) => cell[side]).concat(ahead));
      if (ahead.includes(place) || isWall(cells, section, direction, place)) walls.push(place);
    }
    return walls.concat(new Array<number>(count - walls.length).fill(place));
  }

  /** The directions in which the sides of cells do not pass through a point. An edge has one, a vertex none. */
  freeDirections(point: Cell): number[] {
    const cells = this.cellsAt(point);
    return directionsOf(point).filter((direction) => !isWall(cells, point, direction, point[2 * direction]));
  }

  /** Splits every cell that a section would run through at a place. */
  cut(section: Cell, direction: number, place: number): void {
    for (const id of this.tree.touching(withInterval(section, direction, place))) {
      this.split(id, direction, place);
    }
  }

  /** Splits just enough cells for the section's ray to meet a wall at a place. */
  addWall(section: Cell, direction: number, place: number): void {
    for (const id of this.tree.touching(withInterval(section, direction, place))) {
      if (!this.hasWall(section, direction, place)) this.split(id, direction, place);
    }
  }

  /** Adds a vertex on an edge that runs in the given direction. */
  addVertex(vertex: Cell, direction: number): void {
    if (this.hasWall(vertex, direction, vertex[2 * direction])) return;
    this.register(vertex);
    this.changes.push(vertex);
    this.joinFacing(vertex, direction);
  }

  /** Takes back the changes after the first `count`, which must all be splits. */
  undo(count: number): void {
    while (this.changes.length > count) {
      this.changes.pop();
      this.tree.undoSplit();
    }
  }

  /** True if a face of a planar mesh has a vertex at a place on both of its sides that run in a direction. */
  hasFacingVertices(face: Cell, direction: number, place: number): boolean {
    const across = 1 - direction;
    return intervalOf(face, across).every((side) =>
      this.hasWall(withInterval(face, across, side), direction, place),
    );
  }

  private split(id: number, direction: number, place: number): void {
    const cell = this.tree.cell(id);
    if (!straddles(cell, direction, place)) return;
    this.tree.split(id, direction, place);
    this.changes.push(cell);
    this.joinFacing(withInterval(cell, direction, place), direction);
  }

  /** Keeps Rule 2 of Sederberg et al. (2003) in the faces at the ends of a new edge, or beside a new vertex. */
  private joinFacing(wall: Cell, direction: number): void {
    if (wall.length !== 4) return;
    const place = wall[2 * direction];
    for (const id of this.tree.touching(wall)) {
      const face = this.tree.cell(id);
      if (straddles(face, direction, place) && this.hasFacingVertices(face, direction, place)) {
        this.split(id, direction, place);
      }
    }
  }

  private register(vertex: Cell): void {
    this.vertices.push(vertex);
    for (const direction of directionsOf(vertex)) {
      const places = [...this.verticesOn(vertex, direction), vertex[2 * direction]];
      this.verticesByRay.set(rayKey(vertex, direction), places);
    }
  }

  private verticesOn(section: Cell, direction: number): readonly number[] {
    return this.vertices.length === 0 ? [] : (this.verticesByRay.get(rayKey(section, direction)) ?? []);
  }
}

function rayKey(section: Cell, direction: number): string {
  return withInterval(section, direction, -1).join();
}

function isWall(cells: readonly Cell[], section: Cell, direction: number, place: number): boolean {
  const bounded = cells.filter((cell) => hasSideAt(cell, direction, place));
  return isCovered(withInterval(section, direction, place), bounded);
}
