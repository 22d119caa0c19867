// Building the page. Text is only ever added as text, never as markup.

export const byId = (id) => document.getElementById(id);

/** `tag` may name classes, as in "p.soft". Children that are null or false are left out. */
export function element(tag, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElement(name);
  node.classList.add(...classes);
  return fill(node, ...children);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

export function styled(node, style) {
  Object.assign(node.style, style);
  return node;
}

/** Only a web address becomes a link. */
export function link(text, address) {
  if (!/^https?:\/\//i.test(address ?? "")) return text;
  const properties = { href: address, target: "_blank", rel: "noopener noreferrer" };
  return Object.assign(element("a", text), properties);
}

/** The first cell of a row is its heading. */
export function table(kind, rows, header) {
  const row = ([first, ...rest]) =>
    element("tr", element("th", first), rest.map((cell) => element("td", cell)));
  const head = header && element("thead", element("tr", header.map((cell) => element("th", cell))));
  return element(`table.${kind}`, head, element("tbody", rows.map(row)));
}

export const warning = (text) => element("p.warning.sentence", text);
