/** A rule on [0, 1], with ascending points. */
export interface Rule {
  readonly points: readonly number[];
  readonly weights: readonly number[];
}

/** From Tricomi's estimate of a root, Newton's method reaches full precision in fewer steps than this. */
const NEWTON_STEPS = 8;

const rules = new Map<number, Rule>();

/** The Gauss-Legendre rule, exact up to degree 2 · count - 1. */
export function gaussRule(count: number): Rule {
  const rule = rules.get(count) ?? computeGaussRule(count);
  rules.set(count, rule);
  return rule;
}

function computeGaussRule(count: number): Rule {
  const points: number[] = [];
  const weights: number[] = [];
  for (let index = 0; index < count; index++) {
    let root = -Math.cos((Math.PI * (index + 0.75)) / (count + 0.5));
    for (let step = 0; step < NEWTON_STEPS; step++) {
      const { value, slope } = legendre(count, root);
      root -= value / slope;
    }
    points.push((1 + root) / 2);
    weights.push(1 / ((1 - root * root) * legendre(count, root).slope ** 2));
  }
  return { points, weights };
}

function legendre(degree: number, x: number): { value: number; slope: number } {
  let [previous, value] = [1, x];
  for (let n = 2; n <= degree; n++) {
    [previous, value] = [value, ((2 * n - 1) * x * value - (n - 1) * previous) / n];
  }
  return { value, slope: (degree * (x * value - previous)) / (x * x - 1) };
}

/** The Gauss rule repeated on each interval between ascending breakpoints. */
export function compositeRule(breakpoints: readonly number[], count: number): Rule {
  const rule = gaussRule(count);
  const points: number[] = [];
  const weights: number[] = [];
  for (let interval = 0; interval + 1 < breakpoints.length; interval++) {
    const width = breakpoints[interval + 1] - breakpoints[interval];
    for (let index = 0; index < count; index++) {
      points.push(breakpoints[interval] + width * rule.points[index]);
      weights.push(width * rule.weights[index]);
    }
  }
  return { points, weights };
}

/** The weights of the tensor product of rules, the first direction running fastest. */
export function gridWeights(rules: readonly Rule[]): Float64Array {
  let grid = Float64Array.of(1);
  for (const { weights } of rules) {
    const layer = grid;
    grid = new Float64Array(layer.length * weights.length);
    for (let point = 0; point < grid.length; point++) {
      grid[point] = layer[point % layer.length] * weights[Math.floor(point / layer.length)];
    }
  }
  return grid;
}

/** The values at t of the polynomials that are 1 at one node and 0 at the others. */
export function lagrangePolynomials(nodes: readonly number[], t: number): number[] {
  return nodes.map((node) =>
    nodes.reduce(
      (product, other) => (other === node ? product : (product * (t - other)) / (node - other)),
      1,
    ),
  );
}
