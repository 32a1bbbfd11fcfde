// Saves the mapping at each change, and shows what it does to the chosen record.
const form = document.querySelector("#mapping");
const panel = document.querySelector(".preview");
const saved = document.querySelector("#saved");
const PAUSE = 150; // milliseconds after the last key

let timer = null;
let queue = Promise.resolve();
let waiting = 0;
let keys = new FormData(form).getAll("key");

// Each part of the answer takes the place of the part of the page that has its id.
function show(html) {
  const answer = new DOMParser().parseFromString(html, "text/html");
  const parts = answer.querySelectorAll("[data-part]");
  for (const part of parts) {
    const old = document.getElementById(part.id);
    // A part with a version holds controls, which must stay as they are while the curator uses them.
    if (!old || ("version" in part.dataset && part.dataset.version === old.dataset.version)) continue;
    Object.assign(old.dataset, part.dataset);
    old.replaceChildren(...part.childNodes);
  }
  saved.classList.toggle("refused", !parts.length);
  if (!parts.length) saved.textContent = answer.querySelector("[role=alert]")?.textContent ?? document.body.dataset.lost;
}

async function send(button) {
  const body = new URLSearchParams(new FormData(form, button));
  if (button) form.elements.find.value = "";
  else body.delete("find");
  try {
    const response = await fetch(form.dataset.live, { method: "POST", body });
    show(await response.text());
  } catch {
    saved.textContent = document.body.dataset.lost;
  }
  waiting -= 1;
  panel.ariaBusy = waiting > 0;
}

// One request at a time, so that an earlier state is never saved over a later one.
function save(button) {
  clearTimeout(timer);
  timer = null;
  waiting += 1;
  panel.ariaBusy = true;
  queue = queue.then(() => send(button));
  return queue;
}

// A list of rows always ends with an empty one.
function addRow(input) {
  const row = input.closest(".repeat");
  if (!row || row.nextElementSibling?.matches(".repeat")) return;

  const blank = row.cloneNode(true);
  for (const field of blank.querySelectorAll("input, textarea")) field.value = "";
  row.after(blank);
}

// A column is public while something uses it, unless there is a reason to keep it private.
function followUse(column) {
  const box = column?.querySelector(".public input");
  if (!box || "sensitive" in column.dataset) return;

  const isKey = keys.includes(column.dataset.term);
  const feeds = [...column.querySelectorAll(".element, .link")].some((menu) => menu.value);
  box.checked = isKey || feeds || (box.checked && "used" in column.dataset);
}

// The arrow keys choose each column on their way through a menu, and none of those may stay public.
function followKeys() {
  const earlier = keys;
  keys = new FormData(form).getAll("key");
  for (const term of [...earlier, ...keys]) followUse(form.querySelector(`[data-term="${CSS.escape(term)}"]`));
}

function changed({ target }) {
  if (target.matches("[name=view], [name=find]")) return;
  if (target.matches(".element, .link")) followUse(target.closest(".column"));
  if (target.matches("[name=key]")) followKeys();
  if (target.matches("[name^=facet]")) target.closest(".column").toggleAttribute("data-used", true);
  if (target.matches(".public input")) target.closest(".column").toggleAttribute("data-sensitive", !target.checked);
  addRow(target);
  clearTimeout(timer);
  timer = setTimeout(save, PAUSE);
}

form.addEventListener("input", changed);
form.addEventListener("change", (event) => {
  if (event.target.matches("select")) changed(event);
});

form.addEventListener("submit", (event) => {
  const leaving = event.submitter?.name === "next";
  if (leaving && !waiting && !timer) return;

  event.preventDefault();
  if (leaving) save().then(() => setTimeout(() => form.requestSubmit(event.submitter)));
  else save(event.submitter);
});

// A change made just before leaving is saved too.
addEventListener("pagehide", () => {
  if (timer) navigator.sendBeacon(form.dataset.live, new URLSearchParams(new FormData(form)));
});
