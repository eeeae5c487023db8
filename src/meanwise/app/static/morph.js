// Bring a part of the page to what the server has sent, keeping the elements that stay.
// Replacing them would lose the focus, an open fold, a half-made click, and the loaded report.

const alike = (one, other) => one.nodeName === other.nodeName && one.id === other.id;

/** `typing` is a field whose text the server has not seen yet. */
export function morph(parent, wanted, typing) {
  let here = parent.firstChild;
  for (const child of [...wanted.childNodes]) {
    let match = here;
    // An element with an ID is never given up for the sake of one without.
    while (match && !alike(match, child)) match = child.id || !match.id ? match.nextSibling : null;
    if (!match) {
      parent.insertBefore(child, here);
      continue;
    }
    removeUpTo(here, match);
    update(match, child, typing);
    here = match.nextSibling;
  }
  removeUpTo(here, null);
}

function removeUpTo(node, end) {
  while (node !== end) {
    const next = node.nextSibling;
    node.remove();
    node = next;
  }
}

function update(node, wanted, typing) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.data !== wanted.data) node.data = wanted.data;
    return;
  }
  if (node.matches("iframe, progress")) return;
  for (const name of node.getAttributeNames()) {
    if (name !== "open" && !wanted.hasAttribute(name)) node.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  morph(node, wanted, typing);
  if (node.matches("select")) {
    node.selectedIndex = Math.max(0, [...node.options].findIndex((own) => own.defaultSelected));
  } else if (node.matches("[type=checkbox], [type=radio]")) {
    node.checked = node.defaultChecked;
  } else if (node.matches("[type=text], [type=search]") && node !== typing) {
    if (node.value !== node.defaultValue) node.value = node.defaultValue;
  }
}
