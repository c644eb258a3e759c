// Numbers as the rest of the dashboard writes them.

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });

export function fixed(number, digits) {
  const text = number.toFixed(digits);
  return Number(text) === 0 ? (0).toFixed(digits) : text;
}

export function percent(fraction, digits) {
  return Number.isFinite(fraction) ? `${fixed(100 * fraction, digits)}%` : "undefined";
}

export function money(amount, currency) {
  return `${currency} ${Math.abs(amount) >= 100 ? WHOLE.format(amount) : fixed(amount, 2)}`.trim();
}

/** Setting the same text again would make the browser lay it out again. */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
