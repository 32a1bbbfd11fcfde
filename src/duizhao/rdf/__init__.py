"""RDF as text: IRIs, names, N-Triples statements and SPARQL syntax."""
