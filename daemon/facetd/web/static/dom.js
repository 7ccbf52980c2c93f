// Builds and updates elements. Strings only ever become text nodes and attribute values.

const SVG_TAGS = new Set(["svg", "path", "g", "circle", "text", "title"]);

export const byId = (id) => document.getElementById(id);

/** An element. Attributes and children that are false, null or undefined are left out. */
export function h(tag, attributes, ...children) {
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  const { onclick, ...plain } = attributes;
  for (const [name, value] of Object.entries(plain)) {
    if (isGiven(value)) element.setAttribute(name, value === true ? "" : value);
  }
  element.onclick = onclick ?? null;
  element.append(...children.flat(Infinity).filter(isGiven));
  return element;
}

/**
 * Makes the content of `parent` equal to `children`, but keeps the nodes that are there, so that
 * focus and selected text outlast a refresh. Nodes with a `data-key` are matched by it.
 */
export function update(parent, ...children) {
  const wanted = keyed(h("div", {}, children).childNodes);
  const present = keyed(parent.childNodes);
  for (const [key, node] of present) {
    if (!wanted.has(key)) node.remove();
  }
  let next = parent.firstChild;
  for (const [key, model] of wanted) {
    const node = present.has(key) ? copy(model, present.get(key)) : model;
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/** Shows a message in an element, or hides the element if there is none. */
export function say(element, message) {
  update(element, message);
  element.hidden = !message;
}

function isGiven(value) {
  return value !== false && value !== null && value !== undefined;
}

function keyed(nodes) {
  const key = (node, position) => `${node.nodeName} ${node.dataset?.key ?? `/${position}`}`;
  return new Map(Array.from(nodes, (node, position) => [key(node, position), node]));
}

function copy(model, node) {
  if (node.nodeType === Node.TEXT_NODE) {
    if (node.data !== model.data) node.data = model.data;
    return node;
  }
  for (const name of node.getAttributeNames()) {
    if (!model.hasAttribute(name)) node.removeAttribute(name);
  }
  for (const { name, value } of model.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  node.onclick = model.onclick;
  update(node, Array.from(model.childNodes));
  return node;
}
