/* Line icons on a grid of 20 by 20. They decorate: a label always says the same. */

const SVG = 'http://www.w3.org/2000/svg';
const RING = 'M10 2.5a7.5 7.5 0 1 0 0 15a7.5 7.5 0 0 0 0-15z';

const SHAPES = {
  add: 'M10 4v12M4 10h12',
  back: 'M16 10H4m5-5-5 5 5 5',
  check: 'm4 10.5 4 4 8-9',
  chevron: 'm8 5 5 5-5 5',
  close: 'm5 5 10 10M15 5 5 15',
  copy: 'M7 7h10v10H7zM13 7V3H3v10h4',
  download: 'M10 3v10m-4-4 4 4 4-4M4 17h12',
  file: 'M5 2.5h6.5L15 6v11.5H5zM11 2.5v4h4',
  folder: 'M2.5 4.5h5l2 2h8v9.5h-15z',
  globe: `${RING}M2.5 10h15M10 2.5c-4 4-4 11 0 15c4-4 4-11 0-15`,
  grid: 'M3 3h14v14H3zM3 8h14M3 12.5h14M8 3v14',
  group: 'M7.5 4a2.7 2.7 0 1 0 0 5.4a2.7 2.7 0 0 0 0-5.4zM2 16.5c.5-6 10.5-6 11 0M13 4.3c3 .7 3 4.2 0 4.9M15 12c1.7.7 2.8 2.2 3 4.5',
  history: `${RING}M10 6v4.3l3 1.7`,
  key: 'M6.5 10a3.5 3.5 0 1 0 0 7a3.5 3.5 0 0 0 0-7zM9 11l8-8m-3 3 2.5 2.5',
  link: 'm8 12 4-4M9 5.5l1.3-1.3a3.9 3.9 0 0 1 5.5 5.5L14.5 11M11 14.5l-1.3 1.3a3.9 3.9 0 0 1-5.5-5.5L5.5 9',
  lock: 'M4.5 9h11v8h-11zM7 9V6a3 3 0 0 1 6 0v3',
  network: 'M7.5 3h5v4h-5zM2.5 13h5v4h-5zM12.5 13h5v4h-5zM10 7v3M5 13v-3h10v3',
  question: `${RING}M7.8 8a2.2 2.2 0 1 1 3.3 1.9c-.7.4-1.1.8-1.1 1.6M10 14v.1`,
  screen: 'M2.5 4h15v9.5h-15zM7 17h6M10 13.5V17',
  search: 'M9 3.5a5.5 5.5 0 1 0 0 11a5.5 5.5 0 0 0 0-11zM13 13l4 4',
  shield: 'M10 2.5 4 4.8V10c0 3.5 2.5 6 6 7.5c3.5-1.5 6-4 6-7.5V4.8zM7.5 10l2 2 3.2-4',
  tag: 'M3 3h6.5l8 8-6.5 6.5-8-8zM6.7 6.7h.1',
  user: 'M10 3a3.2 3.2 0 1 0 0 6.4a3.2 3.2 0 0 0 0-6.4zM3.8 17c.5-6.5 11.9-6.5 12.4 0',
};

/** @typedef {keyof typeof SHAPES} IconName */

/**
 * @param {IconName} name
 * @returns {SVGElement}
 */
export function icon(name) {
  const svg = document.createElementNS(SVG, 'svg');
  svg.setAttribute('class', 'icon');
  svg.setAttribute('viewBox', '0 0 20 20');
  svg.setAttribute('aria-hidden', 'true');
  svg.appendChild(document.createElementNS(SVG, 'path')).setAttribute('d', SHAPES[name]);
  return svg;
}
