// How values and sets are shown.

export const rounded = (value, places = 3) => String(Number(value.toFixed(places)));

/** The first set has a colour to itself, and the others take turns. */
export const shade = (set) => `shade-${set && 1 + ((set - 1) % 4)}`;
