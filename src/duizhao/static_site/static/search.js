// Search without a server. It reads a query as values/search_words.py and ledger/search/query.py do, and fetches
// only the shards of the index that hold the query's tokens. search_index.py describes the files.
"use strict";
(async () => {
  const asked = new URLSearchParams(location.search), root = new URL("../", location.href);
  if (![...asked.values()].some((value) => value.trim())) return;
  const hits = document.querySelector(".hits"), box = document.getElementById("q");
  box.value = asked.get("q") ?? "";
  document.getElementById("facets")?.remove();
  hits.replaceChildren();
  hits.setAttribute("aria-busy", "true");

  const files = new Map();
  const file = (name) => {
    if (!files.has(name)) files.set(name, fetch(new URL(`search/${name}.json`, root)).then((answer) => answer.json()));
    return files.get(name);
  };
  const index = await file("index"), BREAK = "¦", COMMON = 500;

  // Folding and tokens.
  const LETTER = `(?:(?![${index.unspaced}])[\\p{L}\\p{N}])`;
  const TOKEN = new RegExp(`[${index.unspaced}${BREAK}]|${LETTER}+`, "gu");
  const UNIT = new RegExp(`(?:[${index.unspaced}]|${LETTER}+)[^\\p{L}\\p{N}]*`, "gu");
  const UNSPACED = new RegExp(`[${index.unspaced}]`, "u");
  const plain = (character) => character.normalize("NFKD").toLowerCase().normalize("NFKD").replace(/[\p{Mn}\p{Cs}\p{Cf}]/gu, "");
  const fold = (text) => [...text].flatMap((character) => [...plain(character)]).map((c) => index.folds[c] ?? c).join("");
  const tokens = (text) => fold(text).match(TOKEN) ?? [];
  const length = (text) => [...text].length;

  // Words, and the phrases that stand for them.
  const word = (text, quoted = false) => ({ text, quoted });
  const phraseOf = ({ text }) => {
    const found = tokens(text), last = found.at(-1);
    return { tokens: found, prefix: length(last) >= 3 && !/^\p{Nd}+$/u.test(last) };
  };
  const isParticle = ({ text }) => length(text) === 1 && fold(index.words.particles.join("")).includes(fold(text));
  const isLone = (one) => length(one.text) === 1 && UNSPACED.test(one.text) && !isParticle(one);

  function otherNumbers(text) {
    if (!/^[a-z]+$/.test(text) || index.words.not_plural.includes(text)) return [];
    const irregular = Object.entries(index.words.irregular).find((pair) => pair.includes(text));
    if (irregular) return irregular;
    if (text.length < 3) return [];
    const hissing = /([sxzo]|ch|sh)$/, forms = [text.replace(/man$/, "men"), text.replace(/men$/, "man")];
    forms.push(/[^s]s$/.test(text) ? text.slice(0, -1) : `${text}s`);
    if (text.endsWith("es") && hissing.test(text.slice(0, -2))) forms.push(text.slice(0, -2));
    if (hissing.test(text)) forms.push(`${text}es`);
    return [...forms, text.replace(/ies$/, "y"), text.replace(/(?<![aeiou])y$/, "ies")];
  }

  function formsOf(one) {
    const folded = fold(one.text), forms = [phraseOf(one)];
    const spellings = [folded, folded.replace(/(?<=[a-z])['-](?=[a-z])/g, ""), folded.replace(/(?<=[a-z])'s[^\p{L}\p{N}_]*$/u, "")];
    for (const spelling of one.quoted ? [] : spellings) {
      const start = tokens(spelling), last = start.pop();
      forms.push(...[last, ...otherNumbers(last)].map((form) => ({ tokens: [...start, form], prefix: false })));
    }
    return forms;
  }

  function wordsOf(query) {
    const words = [];
    for (const [, quoted, bare] of [...query].slice(0, 300).join("").matchAll(/["“＂]([^"”＂]*)["”＂]|(\S+)/g)) {
      const marked = [...(quoted || bare || "")].map((c) => (fold(c).includes(BREAK) ? BREAK : c)).join("");
      words.push(...marked.split(BREAK).filter((part) => tokens(part).length).map((part) => word(part, Boolean(quoted))));
    }
    return words.slice(0, 20);
  }

  // Looking up. A result maps each item to a score.
  async function entries(token, prefix) {
    const characters = [...token], sum = (token[0] === "=" ? characters : characters.slice(0, 3))
      .reduce((number, character) => (number * 31 + character.codePointAt(0)) % 1000003, 0);
    const shard = await file(`tokens/${sum % index.shards}`);
    const found = prefix ? Object.keys(shard).filter((other) => other.startsWith(token)) : [token];
    return found.filter((other) => Object.hasOwn(shard, other) && shard[other]).flatMap((other) => shard[other].split(",").map(Number));
  }

  const phrases = new Map(), WEIGHTS = [12, 4, 1], PLACES = 2 ** 26;
  function holders(phrase) {
    const name = phrase.tokens.join(" ") + (phrase.prefix ? "*" : "");
    if (!phrases.has(name)) phrases.set(name, lookUp(phrase));
    return phrases.get(name);
  }
  async function lookUp({ tokens: wanted, prefix }) {
    const lists = await Promise.all(wanted.map((token, at) => entries(token, prefix && at === wanted.length - 1)));
    let starts;
    lists.forEach((list, at) => {
      const here = new Set();
      for (let i = 0; i < list.length; i += 2) {
        const start = list[i] * PLACES + list[i + 1] - 4 * at;
        if (list[i + 1] >= 4 * at && (!starts || starts.has(start))) here.add(start);
      }
      starts = here;
    });
    const scores = new Map();
    for (const start of starts) {
      const item = Math.floor(start / PLACES);
      scores.set(item, (scores.get(item) ?? 0) + WEIGHTS[start % 4]);
    }
    return scores;
  }
  const both = (one, other) => new Map([...one].filter(([item]) => other.has(item)).map(([item, score]) => [item, score + other.get(item)]));
  const exact = async (words) => (await Promise.all(words.map((one) => holders(phraseOf(one))))).reduce(both);
  const anyForm = async (one) => new Map((await Promise.all(formsOf(one).map(holders))).reverse().flatMap((scores) => [...scores]));
  const loose = async (words) => (await Promise.all(words.map(anyForm))).reduce(both);
  const count = async (...words) => Math.min(COMMON, (await exact(words)).size);

  // Cutting an unspaced run into the words that the catalogue holds.
  const joined = (units) => word(units.join("").replace(/[^\p{L}\p{N}]+$/u, "") || units.join(""));
  const flaws = ({ words, counts }) => [counts.filter((n) => !n).length, words.filter(isLone).length];
  const rank = (reading) => [...flaws(reading), ...reading.counts.toSorted((a, b) => a - b).map((n) => -n)];
  function byRank(one, other) {
    const a = rank(one), b = rank(other), at = a.findIndex((value, i) => i < b.length && value !== b[i]);
    return at < 0 ? a.length - b.length : a[at] - b[at];
  }
  async function commonest(choices) {
    const counts = await Promise.all(choices.map((words) => count(...words)));
    return choices[counts.indexOf(Math.max(...counts))];
  }

  async function segmented(one) {
    const text = one.text.normalize("NFKC"), units = (text.match(UNIT) ?? []).filter((unit) => tokens(unit).length);
    if (one.quoted || units.length < 3 || units.length > 40 || !UNSPACED.test(text)) return [one];
    await Promise.all(units.map((unit) => count(joined([unit]))));

    const endingAt = [[{ words: [], counts: [] }]];
    for (let end = 1; end <= units.length; end++) {
      const readings = [];
      for (let start = Math.max(0, end - 3); start < end; start++) {
        const last = joined(units.slice(start, end)), found = await count(last);
        readings.push(...endingAt[start].map(({ words, counts }) => ({ words: [...words, last], counts: [...counts, found] })));
      }
      endingAt.push(readings.sort(byRank).slice(0, 8));
    }
    const readings = endingAt.at(-1), sound = readings.filter((reading) => `${flaws(reading)}` === `${flaws(readings[0])}`);

    const pieces = [];
    (await commonest(sound.map((reading) => reading.words))).forEach((piece, at, all) => {
      pieces.push(at && isLone(piece) && isLone(all[at - 1]) ? word(pieces.pop().text + piece.text) : piece);
    });
    const words = (await Promise.all(pieces.map(loosened))).flat().filter((piece) => !isParticle(piece));
    return words.length ? words : [one];
  }

  async function loosened(one) {
    const units = one.text.match(UNIT) ?? [];
    if (units.length !== 3 || !units.every((unit) => tokens(unit).length)) return [one];
    const cut = await commonest([2, 1].map((at) => [joined(units.slice(0, at)), joined(units.slice(at))]));
    return (await count(...cut)) >= Math.max(1, 2 * (await count(one))) ? cut : [one];
  }

  // The search itself.
  const query = asked.get("q") ?? "", typed = wordsOf(query);
  let words = [];
  for (const one of typed) words.push(...(words.length < 30 ? await segmented(one) : [one]));
  words = words.filter((one, at) => words.findIndex((other) => other.text === one.text && other.quoted === one.quoted) === at);

  const filters = [...asked].filter(([name, value]) => value && !["q", "page", "sort", "view", "lang"].includes(name));
  const having = async (token) => new Map((await entries(token, false)).map((item) => [item, 0]));
  let found = words.length ? await loose(words) : query.trim() ? new Map() : await having("=");
  if (words.length && (await loose(typed)).size === found.size && found.size) words = typed;
  for (const [name, value] of filters) found = both(found, await having(`=${name}=${value}`));

  const asTyped = typed.length ? await exact(typed) : new Map();
  const items = [...found.keys()].sort((a, b) => asTyped.has(b) - asTyped.has(a) || found.get(b) - found.get(a) || a - b);
  const pages = Math.ceil(items.length / index.page), page = Math.max(1, parseInt(asked.get("page")) || 1);
  const shown = items.slice((page - 1) * index.page, page * index.page);
  const cards = await Promise.all(shown.map(async (item) => (await file(`cards/${Math.floor(item / index.cards)}`))[item]));

  // Showing it. Every text goes in as text.
  function element(name, attributes, ...children) {
    const made = document.createElement(name);
    for (const [attribute, value] of Object.entries(attributes)) made.setAttribute(attribute, value);
    made.append(...children.filter(Boolean));
    return made;
  }
  function here(change) {
    const changed = new URLSearchParams(asked);
    changed.delete("page");
    change(changed);
    return `?${changed}`;
  }
  const { wording } = index, number = (n) => n.toLocaleString("en");
  const total = items.length === 1 ? wording.one : wording.many.replace("{n}", number(items.length));
  hits.append(element("div", { class: "toolbar" }, element("h2", { id: "count", class: "count" }, total)));
  if (`${words.map((one) => one.text)}` !== `${typed.map((one) => one.text)}`) {
    hits.append(element("p", { id: "reading", class: "meta" }, `${wording.read} ${words.map((one) => one.text).join(" + ")}`));
  }
  hits.append(element("p", { class: "chips" }, ...filters.map(([name, value]) => {
    box.form.append(element("input", { type: "hidden", name, value }));
    const label = name === "part_of" ? wording.parts : index.labels[`${name}=${value}`] ?? value;
    return element("a", { href: here((changed) => changed.delete(name, value)), title: wording.remove }, `${label} ×`);
  })));

  const hasPictures = cards.some((card) => card[2]);
  hits.append(!cards.length ? element("p", {}, wording.nothing) : element("ol", { class: "entries list" }, ...cards.map(
    ([path, title, thumbnail, description, facts]) => element("li", {},
      hasPictures && element("span", { class: "tile", "aria-hidden": "true", "data-initial": [...title][0] ?? "" },
        thumbnail && element("img", { src: new URL(thumbnail, root), alt: "", loading: "lazy" })),
      element("div", {},
        element("h3", {}, element("a", { href: new URL(`${path}index.html`, root) }, title)),
        description && element("p", {}, description),
        element("p", { class: "meta inline" }, ...facts.map((fact) => element("span", {}, fact))))))));
  if (pages > 1) {
    const turn = (to, relation, text) => element("a", { rel: relation, href: here((changed) => changed.set("page", to)) }, text);
    hits.append(element("nav", { class: "pager", "aria-label": wording.pages },
      page > 1 && turn(Math.min(page - 1, pages), "prev", wording.previous),
      element("span", {}, wording.page.replace("{n}", number(page)).replace("{total}", number(pages))),
      page < pages && turn(page + 1, "next", wording.next)));
  }
  hits.removeAttribute("aria-busy");
  hits.dataset.total = items.length;
})();
