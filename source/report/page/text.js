// Numbers and names as the page shows them.

const isNumber = value => typeof value === 'number' && isFinite(value);
const withMinus = text => text.replace(/-/g, '−');
const superscript = number => String(number).replace(/[-0-9]/g, c => '⁻⁰¹²³⁴⁵⁶⁷⁸⁹'['-0123456789'.indexOf(c)]);

/** Makes a format give a dash for what is missing. */
const orDash = format => value => isNumber(value) ? format(value) : '–';

function scientific(value, digits) {
  const [mantissa, exponent] = value.toExponential(digits - 1).split('e');
  return value === 0 ? '0' : `${withMinus(mantissa)}×10${superscript(Number(exponent))}`;
}

const asCount = orDash(d3.format(','));
const asError = orDash(value => scientific(value, 3));
const asFixed = decimals => orDash(value => withMinus(d3.format(`.${decimals}f`)(value)));
const asDigits = digits => orDash(value => {
  if (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e6)
    return withMinus(d3.format(`,.${digits}~r`)(value));
  return scientific(value, digits).replace(/\.?0*×/, '×');
});
const asNumber = value => Number.isInteger(value) && Math.abs(value) < 1e15 ? asCount(value) : asDigits(4)(value);
const asSeconds = orDash(value => value < 1 ? `${asDigits(3)(1e3 * value)} ms` : `${asDigits(3)(value)} s`);
const asDegrees = cycle =>
  cycle.degree_min === cycle.degree_max ? String(cycle.degree_min) : `${cycle.degree_min}–${cycle.degree_max}`;

const counted = (count, noun) => `${asCount(count)} ${noun}${count === 1 ? '' : 's'}`;
const shortened = (text, length) => text.length > length ? `${text.slice(0, length - 1)}…` : text;
const distinct = values => [...new Set(values)];
