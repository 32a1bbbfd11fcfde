// What the query editor knows of SPARQL and of this site's terms. Nothing here touches the page.

const KEYWORDS = `SELECT CONSTRUCT DESCRIBE ASK WHERE DISTINCT REDUCED AS FROM NAMED GRAPH OPTIONAL UNION MINUS FILTER
  NOT EXISTS IN BIND VALUES UNDEF GROUP BY HAVING ORDER ASC DESC LIMIT OFFSET PREFIX BASE COUNT SUM MIN MAX AVG SAMPLE
  GROUP_CONCAT SEPARATOR STR LANG LANGMATCHES DATATYPE BOUND IRI URI BNODE RAND ABS CEIL FLOOR ROUND CONCAT STRLEN UCASE
  LCASE ENCODE_FOR_URI CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER SUBSTR REPLACE REGEX YEAR MONTH DAY HOURS MINUTES
  SECONDS NOW COALESCE IF STRLANG STRDT SAMETERM ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC TRUE FALSE`.split(/\s+/);

const NAME = String.raw`[\p{L}\p{N}_-]`;
const TOKEN = new RegExp(
  [
    String.raw`(?<comment>#.*)`,
    String.raw`(?<string>"{3}[^]*?(?:"{3}|$)|'{3}[^]*?(?:'{3}|$)|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?)`,
    String.raw`(?<iri><[^<>"{}|^\s]*>)`,
    String.raw`(?<variable>[?$][\p{L}\p{N}_]*)`,
    String.raw`(?<term>${NAME}{0,64}:(?:${NAME}|%|\.(?=${NAME}))*)`,
    String.raw`(?<number>\d+(?:\.\d+)?)`,
    String.raw`(?<word>@?[\p{L}_][\p{L}\p{N}_]*)`,
  ].join("|"),
  "gu",
);

/** The query's tokens, each with its kind, text, start and end. */
export function tokens(query) {
  return [...query.matchAll(TOKEN)].map((match) => {
    const text = match[0];
    let kind = Object.keys(match.groups).find((name) => match.groups[name] !== undefined);
    if (kind === "word" && (text === "a" || KEYWORDS.includes(text.toUpperCase()))) kind = "keyword";
    return { kind, text, start: match.index, end: match.index + text.length };
  });
}

export class Vocabulary {
  constructor({ prefixes, terms }) {
    this.prefixes = prefixes;
    this.terms = terms.map(([text, chinese, english]) => ({ text, labels: [chinese, english].filter(Boolean) }));
    this.names = new Set(this.terms.map((term) => term.text));
    // Every term under these prefixes is listed, so any other is a slip.
    this.complete = Object.keys(prefixes).filter((prefix) => prefix === "dc" || /\/ns\/[^/]+#$/.test(prefixes[prefix]));
  }

  /** Whether a prefixed name is surely wrong. A prefix that the query declares may mean anything. */
  lacks(term, declared) {
    const prefix = term.slice(0, term.indexOf(":"));
    return this.complete.includes(prefix) && !declared.has(prefix) && !term.endsWith(":") && !this.names.has(term);
  }

  /** What may stand in the place of a token that is being typed, best first. */
  completions(token, others) {
    const typed = token.text.toLowerCase();
    const begins = (choice) => choice.text.toLowerCase().startsWith(typed);
    if (token.kind === "variable") {
      const variables = new Set(others.filter((other) => other.kind === "variable").map((other) => other.text));
      return [...variables].map((text) => ({ text, labels: [] })).filter(begins);
    }

    // After a prefix, only its own terms. A term is found by its label too: dc:題, or just 題名.
    const colon = typed.indexOf(":") + 1;
    const wanted = typed.slice(colon);
    const terms = this.terms.filter((term) => term.text.toLowerCase().startsWith(typed.slice(0, colon)));
    const local = (term) => term.text.slice(term.text.indexOf(":") + 1).toLowerCase();
    const starting = terms.filter((term) => local(term).startsWith(wanted));
    const holds = (term) => [local(term), ...term.labels].some((text) => text.toLowerCase().includes(wanted));
    const holding = /^[a-z]$/.test(wanted) ? [] : terms.filter(holds);
    if (colon) return [...new Set([...starting, ...holding])];

    const prefixes = Object.entries(this.prefixes).map(([prefix, space]) => ({ text: `${prefix}:`, labels: [space] }));
    const keywords = KEYWORDS.map((text) => ({ text, labels: [] }));
    return [...new Set([...prefixes.filter(begins), ...keywords.filter(begins), ...starting, ...holding])];
  }
}

/** The prefixes that the query declares for itself. */
export function declaredIn(found) {
  const declarations = found.filter((_, i) => found[i - 1]?.text.toUpperCase() === "PREFIX");
  return new Set(declarations.map((token) => token.text.slice(0, -1)));
}
