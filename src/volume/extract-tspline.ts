import {
  type BezierMesh,
  combinationOf,
  type Element,
  type ElementBasis,
  type Extraction,
} from '../bezier/mesh';
import { remembered, sum } from '../core/collections';
import type { Interval } from '../spline/basis';
import { controlPoints } from '../spline/nurbs';
import { stridesOf } from '../spline/reshape';
import { type Cell, intervalOf, withInterval } from '../spline/tspline/cell';
import { CellTree } from '../spline/tspline/cell-tree';
import { elementsOf, productRow, type TSplineElement } from '../spline/tspline/elements';
import { bernsteinRow, type LocalKnots } from '../spline/tspline/local-knots';
import type { TSpline } from '../spline/tspline/tspline';
import { bernsteinFactor } from './extracted';

/** The Bernstein coefficients of a B-spline on an interval. Equal ones are one object, with one id. */
interface Row {
  readonly id: number;
  readonly entries: readonly number[];
}

interface Operator extends Pick<ElementBasis, 'factors' | 'combination'> {
  readonly sumsToOne: boolean;
}

/** Numbers that agree to this many decimals differ by rounding only. */
const DECIMALS = 13;

/** Bézier extraction of a T-spline (Scott et al. 2011), with no boundary pieces yet. Ids are the spline's own. */
export function extractTSpline(spline: TSpline): BezierMesh {
  const elements = elementsOf(spline);
  const operators = new Operators(spline);
  const bases = elements.map((element): ElementBasis => {
    const { sumsToOne, ...operator } = operators.on(element);
    const weights = Float64Array.from(element.ids.map((id) => spline.points[4 * id + 3]));
    const isPolynomial = sumsToOne && weights.every((weight) => isOne(weight / weights[0]));
    return { ids: Int32Array.from(element.ids), ...operator, weights: isPolynomial ? null : weights };
  });
  return {
    dimension: spline.mesh.degrees.length === 2 ? 2 : 3,
    elements: connect(elements.map(({ box }) => box)),
    geometry: { size: spline.functions.length, elements: bases },
    controlPoints: Float64Array.from(controlPoints(spline).flat()),
    boundary: [],
    edges: [],
  };
}

function isOne(value: number): boolean {
  return Math.abs(value - 1) <= 10 ** -DECIMALS;
}

function connect(boxes: readonly Cell[]): Element[] {
  const tree = new CellTree(boxes);
  return boxes.map((box) => {
    const centre = box.map((place, side) => (place + box[side ^ 1]) / 2);
    const neighbours = box.map(
      (place, side) =>
        tree.touching(withInterval(centre, side >> 1, place)).find((id) => boxes[id][side ^ 1] === place) ??
        -1,
    );
    return { patch: 0, neighbours };
  });
}

/** Makes each distinct row, factor and operator once. */
class Operators {
  private readonly rowsByKnots = new Map<LocalKnots, Map<number, Map<number, Row>>>();
  private readonly rows = new Map<string, Row>();
  private readonly factors = new Map<string, Extraction>();
  private readonly operators = new Map<string, Operator>();
  private readonly identities: readonly Extraction[];

  constructor(private readonly spline: TSpline) {
    this.identities = spline.mesh.degrees.map((degree) => bernsteinFactor(degree, false));
  }

  on({ box, ids }: TSplineElement): Operator {
    const rows = ids.map((id) =>
      this.spline.functions[id].map((knots, at) => this.rowOf(knots, intervalOf(box, at))),
    );
    const key = rows.map((own) => own.map(({ id }) => id)).join();
    return remembered(this.operators, key, () => this.operatorOf(rows));
  }

  private rowOf(knots: LocalKnots, interval: Interval): Row {
    const byStart = remembered(this.rowsByKnots, knots, () => new Map<number, Map<number, Row>>());
    const byEnd = remembered(byStart, interval[0], () => new Map<number, Row>());
    return remembered(byEnd, interval[1], () => {
      const entries = bernsteinRow(knots, interval);
      // A row that is tiny throughout still belongs to a function, so the digits are significant ones.
      const key = entries.map((entry) => entry.toExponential(DECIMALS)).join();
      return remembered(this.rows, key, () => ({ id: this.rows.size, entries }));
    });
  }

  /** `rows` has a row a direction for each function. */
  private operatorOf(rows: readonly (readonly Row[])[]): Operator {
    const products = rows.map((own) => productRow(own.map(({ entries }) => entries)));
    const sumsToOne = products[0].every((_, column) => isOne(sum(products.map((row) => row[column]))));
    const orders = this.identities.map(({ degree }) => degree + 1);
    const strides = stridesOf(orders);
    const distinct = orders.map((_, direction) => [...new Set(rows.map((own) => own[direction]))]);
    const isTensorProduct =
      rows.length === products[0].length &&
      rows.every((own, local) =>
        own.every((row, at) => row === distinct[at][Math.floor(local / strides[at]) % orders[at]]),
      );
    return isTensorProduct
      ? { factors: distinct.map((own) => this.factorOf(own)), sumsToOne }
      : { factors: this.identities, combination: combinationOf(products), sumsToOne };
  }

  private factorOf(rows: readonly Row[]): Extraction {
    return remembered(this.factors, rows.map(({ id }) => id).join(), () => ({
      degree: rows.length - 1,
      matrix: Float64Array.from(rows.flatMap(({ entries }) => entries)),
    }));
  }
}
