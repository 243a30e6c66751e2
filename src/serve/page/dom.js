// Builds and updates elements. A string only ever becomes a text node or an attribute's value, so users' text stays text.

/** @typedef {Node | string | number | null | undefined | false | Children} Child */
/** @typedef {Child[]} Children */
/** @typedef {(event: any) => unknown} Handler */
/**
 * Attributes by their HTML names. `on…` are listeners, `style` is a map, and false or null leaves an attribute out.
 * An element whose `key` has changed is replaced, and not updated.
 * @typedef {Record<string, string | number | boolean | null | undefined | Handler | Record<string, string>>} Attributes
 */

/** @type {WeakMap<Element, Attributes>} */
const given = new WeakMap();

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes @param {Children} children
 */
export function h(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/** @param {keyof SVGElementTagNameMap} tag @param {Attributes} attributes @param {Children} children */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Gives `parent` these children. Elements that are there already are updated in place, so that they keep the focus, a press that
 * is under way and what has been typed into them. So a listener must find its element through the event.
 * @param {Element} parent @param {Children} children
 */
export function render(parent, ...children) {
  const [present, wanted] = [[...parent.childNodes], nodesOf(children)];
  wanted.forEach((node, index) => (index < present.length ? update(present[index], node) : parent.append(node)));
  for (const node of present.slice(wanted.length)) node.remove();
}

/** @param {ChildNode} node @param {Node} wanted */
function update(node, wanted) {
  if (node.nodeName !== wanted.nodeName) return node.replaceWith(wanted);
  if (!(node instanceof Element && wanted instanceof Element)) {
    if (node.nodeValue !== wanted.nodeValue) node.nodeValue = wanted.nodeValue;
    return;
  }
  const attributes = given.get(wanted);
  if (!attributes || given.get(node)?.key !== attributes.key) return node.replaceWith(wanted);
  render(node, ...wanted.childNodes);
  assign(node, attributes);
}

/** A child that is left out keeps its place, so that those after it stay where they are. @param {Children} children @returns {Node[]} */
function nodesOf(children) {
  return children.flatMap((child) => {
    if (Array.isArray(child)) return nodesOf(child);
    return child instanceof Node ? child : document.createTextNode(child == null || child === false ? "" : String(child));
  });
}

/** @template {Element} E @param {E} element @param {Attributes} attributes @param {Children} children */
function filled(element, attributes, children) {
  element.append(...nodesOf(children));
  assign(element, attributes);
  return element;
}

/** @param {Element} element @param {Attributes} attributes */
function assign(element, attributes) {
  const before = given.get(element) ?? {};
  given.set(element, attributes);
  for (const name of new Set([...Object.keys(before), ...Object.keys(attributes)])) {
    const value = attributes[name];
    if (name === "key" || name === "value" || name === "checked") continue;
    if (name.startsWith("on")) Object.assign(element, { [name]: value ?? null });
    else if (name === "style" && element instanceof HTMLElement) Object.assign(element.style, value);
    else if (value === before[name]) continue;
    else if (value == null || value === false) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : String(value));
  }
  // What somebody has entered and not handed over yet stays, unless the value that it began from has changed.
  const isBeingTyped = element === document.activeElement && !(element instanceof HTMLSelectElement);
  const isUnsent = before.value === attributes.value && (isBeingTyped || !(attributes.onchange || attributes.oninput));
  if (attributes.value != null && !isUnsent) setProperty(element, "value", String(attributes.value));
  if ("checked" in attributes) setProperty(element, "checked", Boolean(attributes.checked));
}

/** Setting the same value again would move the caret. @param {Element} element @param {string} name @param {unknown} value */
function setProperty(element, name, value) {
  if (element instanceof HTMLOptionElement || Reflect.get(element, name) !== value) Reflect.set(element, name, value);
}

/** An element that index.html has. @param {string} selector */
export const fixed = (selector) => /** @type {HTMLElement} */ (document.querySelector(selector));
