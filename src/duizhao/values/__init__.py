"""Plain values: text, dates, durations and character folding. Nothing here knows of records or RDF."""
