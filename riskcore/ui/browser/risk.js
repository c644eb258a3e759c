// VaR and ES of equally likely scenarios. These are the formulas of portfolio/measures.py.
// `scenarios` is {values, rows, assets}: simple returns, a row at a time.

export const BINS = 2048;

/** The loss in each of the first `rows` scenarios. Any weight beyond the assets' is cash, which loses nothing. */
export function losses({ values, assets }, weights, sign, rows) {
  const found = new Float64Array(rows);
  const w = Float64Array.from(weights);
  for (let row = 0, at = 0; row < rows; row++) {
    let sum = 0;
    for (let asset = 0; asset < assets; asset++) sum += w[asset] * values[at++];
    found[row] = -sign * sum;
  }
  return found;
}

/** Moving one weight moves the losses along a line, so a step costs the same for any number of assets. */
export class Line {
  constructor(start, slope) {
    this.start = start;
    this.slope = slope;
    this.bins = new Uint16Array(start.length);
    this.beyond = new Uint32Array(start.length);
  }

  /**
   * The tail after moving by `step`. Losses are counted into bins from -reach to reach, so that only the bin with
   * the VaR in it needs sorting.
   */
  tail(step, level, reach) {
    const { start, slope, bins, beyond } = this;
    const n = start.length;
    const counts = new Uint32Array(BINS);
    const perBin = BINS / (2 * reach);
    for (let row = 0; row < n; row++) {
      const place = (start[row] + step * slope[row] + reach) * perBin;
      const bin = place < 0 ? 0 : place >= BINS ? BINS - 1 : place | 0;
      bins[row] = bin;
      counts[bin]++;
    }

    const rank = Math.ceil(Number((n * level).toFixed(7))) - 1;
    let edge = 0;
    let below = 0;
    while (below + counts[edge] <= rank) below += counts[edge++];
    const near = new Float64Array(counts[edge]);
    let size = 0;
    let filled = 0;
    for (let row = 0; row < n; row++) {
      if (bins[row] < edge) continue;
      beyond[size++] = row;
      if (bins[row] === edge) near[filled++] = start[row] + step * slope[row];
    }
    const valueAtRisk = near.sort()[rank - below];

    const rows = beyond.subarray(0, size);
    const excesses = new Float64Array(size);
    let total = 0;
    for (let i = 0; i < size; i++) {
      excesses[i] = start[rows[i]] + step * slope[rows[i]] - valueAtRisk;
      total += Math.max(excesses[i], 0);
    }
    const expected = n * (1 - level);
    return { var: valueAtRisk, es: valueAtRisk + total / expected, rows, excesses, expected, counts };
  }
}

/** Each position's mean loss in the tail. Scenarios at the VaR share what those beyond it leave of the tail. */
export function contributions({ values, assets }, { rows, excesses, expected }, weights, sign) {
  let over = 0;
  let tied = 0;
  for (const excess of excesses) {
    if (excess > 0) over++;
    if (excess === 0) tied++;
  }
  const sums = new Float64Array(assets);
  for (let i = 0; i < rows.length; i++) {
    if (excesses[i] < 0) continue;
    const share = excesses[i] > 0 ? 1 : (expected - over) / tied;
    for (let asset = 0, at = rows[i] * assets; asset < assets; asset++) sums[asset] += share * values[at++];
  }
  return Array.from(sums, (sum, asset) => (-sign * weights[asset] * sum) / expected);
}

/** 1 - ES / the sum of the positions' own. `alone` has each asset's ES held long, and held short. */
export function benefit(es, weights, sign, alone) {
  let parts = 0;
  alone.forEach(([long, short], asset) => {
    parts += Math.abs(weights[asset]) * (sign * weights[asset] < 0 ? short : long);
  });
  return parts > 0 ? 1 - es / parts : NaN;
}
