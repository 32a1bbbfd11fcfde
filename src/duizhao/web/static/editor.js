// Highlighting and completion for the query form, which works without them.
// The text area stays the real editor. Its text is transparent, and a coloured copy lies under it.
import { Vocabulary, declaredIn, tokens } from "./sparql.js";

const form = document.getElementById("ask");
const query = document.getElementById("query");
const lines = document.getElementById("lines");
const painted = document.getElementById("painted");
const menu = document.getElementById("completions");
const vocabulary = new Vocabulary(JSON.parse(document.getElementById("vocabulary").textContent));

const MOST_CHOICES = 60;
/** While the menu is open: the token to replace, the choices, and which of them is selected. */
let offer = null;

function element(tag, className, text) {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

// Highlighting

function paint() {
  const text = query.value;
  const found = tokens(text);
  const declared = declaredIn(found);
  const copy = document.createDocumentFragment();
  let done = 0;
  for (const token of found) {
    const beingTyped = token.end === query.selectionEnd && document.activeElement === query;
    const unknown = token.kind === "term" && !beingTyped && vocabulary.lacks(token.text, declared);
    const span = element("span", unknown ? "term unknown" : token.kind, token.text);
    span.dataset.start = token.start;
    copy.append(text.slice(done, token.start), span);
    done = token.end;
  }
  painted.replaceChildren(copy, text.slice(done), "\n");
  lines.textContent = text.split("\n").map((_, i) => i + 1).join("\n");
  follow();
}

function follow() {
  painted.scrollTo(query.scrollLeft, query.scrollTop);
  lines.scrollTop = query.scrollTop;
}

// Completion

function suggest(asked) {
  const caret = query.selectionEnd;
  const found = tokens(query.value);
  const token = found.find((each) => each.start < caret && caret <= each.end);
  if (!token || !["term", "variable", "word", "keyword"].includes(token.kind)) return close();

  const typed = { ...token, text: query.value.slice(token.start, caret) };
  const choices = vocabulary.completions(typed, found.filter((other) => other !== token));
  // Nothing is offered for a finished word, so that Enter after it starts a new line.
  const finished = token.kind === "keyword" || choices.some((choice) => choice.text === token.text);
  const tooShort = token.kind === "word" && /^[a-z]$/i.test(typed.text);
  if (!choices.length || (!asked && (finished || tooShort))) return close();

  offer = { token, choices: choices.slice(0, MOST_CHOICES), selected: 0 };
  menu.replaceChildren(...offer.choices.map(option));
  menu.hidden = false;
  place(painted.querySelector(`[data-start="${token.start}"]`));
  select(0);
}

function option(choice, number) {
  const item = element("li", "", "");
  item.append(element("code", "", choice.text), " ", element("span", "meta", choice.labels.join(" · ")));
  item.id = `completion-${number}`;
  item.setAttribute("role", "option");
  item.addEventListener("click", () => accept(choice));
  return item;
}

function place(span) {
  const frame = menu.offsetParent.getBoundingClientRect();
  const word = span.getBoundingClientRect();
  menu.style.top = `${word.bottom - frame.top + 2}px`;
  menu.style.left = `${Math.max(0, Math.min(word.left - frame.left, frame.width - menu.offsetWidth))}px`;
}

function select(number) {
  offer.selected = (number + offer.choices.length) % offer.choices.length;
  [...menu.children].forEach((item, i) => item.setAttribute("aria-selected", i === offer.selected));
  const item = menu.children[offer.selected];
  query.setAttribute("aria-activedescendant", item.id);
  item.scrollIntoView({ block: "nearest" });
}

function accept(choice) {
  query.setSelectionRange(offer.token.start, offer.token.end);
  insert(choice.text);
  if (choice.text.endsWith(":")) suggest(true);
  else close();
}

function insert(text) {
  query.focus();
  // Only this command keeps the browser's undo history.
  if (!document.execCommand("insertText", false, text)) {
    query.setRangeText(text, query.selectionStart, query.selectionEnd, "end");
  }
  paint();
}

function close() {
  offer = null;
  menu.hidden = true;
  query.removeAttribute("aria-activedescendant");
}

const MENU_KEYS = {
  ArrowDown: () => select(offer.selected + 1),
  ArrowUp: () => select(offer.selected - 1),
  Enter: () => accept(offer.choices[offer.selected]),
  Tab: () => accept(offer.choices[offer.selected]),
  Escape: close,
};

query.addEventListener("keydown", (event) => {
  if (event.isComposing || event.keyCode === 229) return; // the keys belong to an input method
  const command = event.ctrlKey || event.metaKey;
  if (command && event.key === "Enter") form.requestSubmit();
  else if (command && event.key === " ") suggest(true);
  else if (offer && !event.shiftKey && event.key in MENU_KEYS) MENU_KEYS[event.key]();
  else if (["ArrowLeft", "ArrowRight", "Home", "End"].includes(event.key)) return close();
  else return;
  event.preventDefault();
});

query.addEventListener("input", (event) => {
  paint();
  if (event.isComposing || !(offer || event.inputType === "insertText")) close();
  else suggest(false);
});
query.addEventListener("compositionend", () => suggest(false));
query.addEventListener("scroll", follow);
query.addEventListener("click", close);
query.addEventListener("blur", () => { close(); paint(); });
menu.addEventListener("mousedown", (event) => event.preventDefault()); // the text area keeps the focus

// The rest of the page

// Proxies refuse long URLs.
form.addEventListener("submit", () => {
  form.method = encodeURIComponent(query.value).length > 6000 ? "post" : "get";
});

// A term in the vocabulary lists goes into the query at the caret.
for (const code of document.querySelectorAll(".terms code")) {
  const button = Object.assign(document.createElement("button"), { type: "button" });
  code.replaceWith(button);
  button.append(code);
  button.addEventListener("click", () => { insert(code.textContent); close(); });
}

document.getElementById("shortcut").hidden = false;
query.setAttribute("aria-autocomplete", "list");
query.setAttribute("aria-controls", menu.id);
query.parentElement.classList.add("painted");
paint();
