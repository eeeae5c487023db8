// Each control sends a change to the server, which answers with the new state and the new page.

import { morph } from "./morph.js";

const byId = (id) => document.getElementById(id);
const GONE = "meanwise does not answer. If it was stopped, start it again with: meanwise app";
const FAILED = "That could not be done, and the page may be out of date. Reload it.";

// The state is this tab's own, and outlasts a reload.
let state = JSON.parse(sessionStorage.getItem(location.pathname) ?? document.body.dataset.state);
// A duplicate of a tab inherits the choices, but must not cancel the original's run.
if (performance.getEntriesByType("navigation")[0]?.type !== "reload") state.run = "";
let pending = []; // Each is a change, or the promise of one while its file is being sent.
let sending = false;
let polling = false;
let typing = null;
let nextFocus = []; // Selectors for where the focus goes after the next drawing, the best first.
let nextDownload = null; // The ID of a button that will become a link.

async function ask(address, options) {
  const response = await fetch(address, options);
  if (!response.ok) throw new Error(response.status === 403 ? GONE : FAILED);
  return response.json();
}

/** Changes go in order, and the page is drawn only when none is left to send. */
async function send(...changes) {
  pending.push(...changes);
  if (sending) return;
  sending = true;
  byId("steps").ariaBusy = "true";
  const notice = setTimeout(() => (byId("waiting").textContent = "Reading the table…"), 400);
  try {
    let answer;
    do {
      const changes = (await Promise.all(pending.splice(0))).filter(Boolean);
      const headers = { "Content-Type": "application/json" };
      answer = await ask("steps", { method: "POST", headers, body: JSON.stringify({ state, changes }) });
      state = answer.state;
    } while (pending.length);
    draw(answer);
    sessionStorage.setItem(location.pathname, JSON.stringify(state));
  } catch (error) {
    byId("trouble").textContent = error.message === FAILED ? FAILED : GONE;
  }
  clearTimeout(notice);
  byId("waiting").textContent = "";
  byId("steps").ariaBusy = "false";
  sending = false;
}

function draw({ html, busy }) {
  const [focused, step] = [document.activeElement, document.activeElement.closest("section")];
  const wanted = document.createElement("template");
  wanted.innerHTML = html;
  morph(byId("steps"), wanted.content, typing);
  if (!focused.isConnected) {
    const places = [byId(focused.id), step?.isConnected && step.querySelector("h2"), byId("start")];
    places.find(Boolean)?.focus({ preventScroll: true });
  }
  reveal(nextFocus.splice(0).map((selector) => document.querySelector(selector)).find(Boolean));
  if (busy) {
    poll();
  } else if (nextDownload) {
    if (byId(nextDownload)?.href) byId(nextDownload).click();
    nextDownload = null;
  }
}

function reveal(element) {
  if (!element) return;
  element.closest("details")?.setAttribute("open", "");
  element.focus({ preventScroll: true });
  element.scrollIntoView({ block: element.matches("h2") ? "start" : "nearest" });
}

async function poll() {
  if (polling) return;
  polling = true;
  try {
    for (let task; state.run && (task = await ask(`runs/${state.run}/progress`)).busy; ) {
      showProgress(task);
      await new Promise((resolve) => setTimeout(resolve, 200));
    }
    // One who has moved on to something else is not pulled back.
    if (document.activeElement.matches("#cancel") && !byId("result")) nextFocus = ["#outcome"];
    send();
  } catch {
    byId("trouble").textContent = GONE;
  }
  polling = false;
}

function showProgress({ stage, done, total, seconds }) {
  const bar = document.querySelector("progress");
  if (!bar) return;
  if (total) bar.value = done / total;
  else bar.removeAttribute("value");
  if (byId("stage").textContent !== stage) byId("stage").textContent = stage;
  byId("seconds").textContent = `${seconds} s`;
}

async function upload(role, file) {
  const isAllowed = file.size <= Number(document.body.dataset.mostBytes); // Or the server says why not.
  const query = new URLSearchParams({ name: file.name, size: file.size });
  try {
    const { key, refusal } = await ask(`files?${query}`, { method: "POST", body: isAllowed ? file : "" });
    if (key) return { do: "file", role, key };
    byId("trouble").textContent = refusal;
  } catch {
    byId("trouble").textContent = `${file.name} could not be read. Is it a file, and not a folder?`;
  }
}

/** The words of every control of this option: a field each, or those that are ticked. */
function wordsOf(name) {
  const given = [...document.getElementsByName(name)].filter(
    (own) => own.checked || !own.matches("[type=checkbox], [type=radio]"),
  );
  return given.map((own) => own.value).filter((word) => word !== "");
}

document.addEventListener("change", ({ target }) => {
  const { changes, tick, role } = target.dataset;
  byId("trouble").textContent = "";
  typing = null;
  if (role) {
    if (target.files.length) send(upload(role, target.files[0]));
    target.value = ""; // So that a corrected file of the same name can be chosen.
  } else if (changes) {
    send(...JSON.parse(changes));
  } else if (tick) {
    send({ ...JSON.parse(tick), on: target.checked });
  } else if (target.name) {
    send({ do: "set", words: { [target.name]: wordsOf(target.name) } });
  }
});

document.addEventListener("input", ({ target }) => {
  if (target.id === "search") send({ do: "search", text: target.value });
  else if (target.type === "text") typing = target;
});

/** A remedy's button may give way to another, which a second Enter must not press unread. */
function focusAfter(button, changes) {
  if (changes.some((change) => change.do === "run")) return ["#problem", "#cancel", "#outcome"];
  if (button.id === "cancel") return ["#downloads a", "#start"];
  if (!button.matches(".notice .offer")) return [];
  const { id } = button.closest("aside, section");
  return [`#${id} #problem`, `#${id}-heading`];
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  const button = event.target.closest("button[data-changes]:not([aria-disabled])");
  if (link) {
    event.preventDefault();
    reveal(byId(link.hash.slice(1)));
  } else if (button) {
    const changes = JSON.parse(button.dataset.changes);
    byId("trouble").textContent = "";
    nextFocus = focusAfter(button, changes);
    if ("thenDownload" in button.dataset) nextDownload = button.id;
    send(...changes);
  }
});

document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  const { files } = event.dataTransfer;
  if (!files.length) return;
  event.preventDefault();
  // A stray drop must not replace the table, and lose the choices made for it.
  const role = event.target.closest("[data-drop]")?.dataset.drop ?? (state.files.table ? "" : "table");
  const isClear = role && files.length === 1;
  byId("trouble").textContent = isClear ? "" : "Drop one file at a time, in its box in step 1.";
  if (isClear) send(upload(role, files[0]));
});

// The report's frame is as tall as the report, so that there is only one thing to scroll.
document.addEventListener(
  "load",
  ({ target: frame }) => {
    if (!frame.contentDocument) return;
    const report = frame.contentDocument.documentElement;
    new ResizeObserver(() => (frame.style.height = `${report.offsetHeight + 2}px`)).observe(report);
  },
  true,
);

send();
