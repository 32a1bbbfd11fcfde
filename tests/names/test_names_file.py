"""Whatever the labels and the file's layout, an edit of names.toml reads back as it was meant."""

from hypothesis import given, settings
from hypothesis import strategies as st

from duizhao.names.names_file import Book
from duizhao.rdf.names import Name
from duizhao.site.name_decisions import Decision, parse

LAYOUTS = [
    "",
    "# only a comment",
    '[name]\na = { apart = ["b"] }\nb.apart = "a"\n',
    '[name.a]\napart = ["b"]\n[place.a]\nno_name = true\n[name.b]\napart = ["a"]',
    "[name.a]\n[name.b]\nno_name = false\n",
]
labels = st.sampled_from(
    ["a", "b", "a.b", 'say "hi"', "back\\slash", "two\nlines", "李 天祿", "# [x]", "\x7f\u200b", "1"]
)
edits = st.lists(st.tuples(st.sampled_from(["name", "place"]), labels, st.lists(labels, max_size=2)), max_size=6)


@settings(max_examples=60)
@given(st.sampled_from(LAYOUTS), edits)
def test_edits_read_back(text, edits):
    for kind, label, apart in edits:
        book = Book(text, "names.toml")
        book.change(Name(kind, label), apart=tuple(apart))
        text = book.as_text()

        read = parse(text, "names.toml")
        assert all(read.get(name, Decision()) == book[name] for name in {*read, *book.decisions})
