"""Fit the manual's Markdown, which is written to be read in the repository, to a site of its own."""

import re
from pathlib import Path

from mkdocs.structure.files import File


def on_files(files, config):
    text = (Path(config.config_file_path).parent / "CONTRIBUTING.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "contributing.md", content=text.replace("](docs/", "](")))
    return files


def on_page_markdown(markdown, **_):
    """A link to a file of the repository that is no page of the manual becomes plain text."""
    markdown = markdown.replace("](../CONTRIBUTING.md", "](contributing.md")
    return re.sub(
        r"\[([^]]*)\]\((?:\.\./)+(?:src|mappings|ontology|shapes|queries|benchmarks)\b[^)]*\)", r"\1", markdown
    )
