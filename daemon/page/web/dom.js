// The only way that text reaches the document: as text nodes, and never as markup.

/** @typedef {Node | string | number | false | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */

/** Control characters, and marks that reorder text, with which one name could pass for another. */
const STEERING = new RegExp("[^\\P{Cc}\\n\\t]|[\\p{Bidi_Control}\\u200b\\u2028\\u2029]", "gu");

/** @param {string} text */
function printable(text) {
  return text.replace(STEERING, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** @param {Child[]} children */
function nodesOf(children) {
  return children.filter((child) => child !== false && child !== undefined).map((child) => (
    child instanceof Node ? child : document.createTextNode(printable(String(child)))));
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined) {
      element.setAttribute(name, value === true ? "" : printable(String(value)));
    }
  }
  element.append(...nodesOf(children));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function el(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} selector Of an element in index.html. */
export function find(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

/**
 * Gives `parent` these children. It touches only what differs, so that focus, a selection and
 * scrolling outlast a refresh. An element with listeners needs a `data-key` that says what they do.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function show(parent, ...children) {
  const wanted = nodesOf(children);
  while (parent.childNodes.length > wanted.length) parent.childNodes[wanted.length].remove();
  wanted.forEach((node, position) => {
    const old = parent.childNodes[position];
    if (!old) {
      parent.append(node);
    } else if (!old.cloneNode().isEqualNode(node.cloneNode())) {
      old.replaceWith(node);
    } else if (old instanceof Element && old !== node) {
      show(old, ...node.childNodes);
    }
  });
}
