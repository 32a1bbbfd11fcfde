"""Follows a page of the manual as a reader would, in a folder of its own. CONTRIBUTING.md has the conventions."""

import re
import shlex
from pathlib import Path

from support.samples import ROOT, put

PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}

#: A fenced block, and the line that introduces it.
_BLOCK = re.compile(r"(?:^([^\n]*))?\n\n```(\w*)\n(.*?)^```$", re.M | re.S)
_SAVE = re.compile(r"(Save|Add|Append|存成|存為|加到)[^`]*`(\S+)`[^`]*[:：]$", re.I)


def has_examples(text):
    return "```console" in text or "```python" in text


class Reader:
    def __init__(self, cli, browse):
        self._cli, self._browse, self._names, self._status = cli, browse, {}, 0

    def follow(self, text):
        for introduction, language, block in _BLOCK.findall(text):
            if language == "console":
                for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block.replace("\\\n", ""), re.M):
                    self._check(command, shown)
            elif saved := _SAVE.search(introduction):
                file = Path(saved[2])
                is_new = saved[1].lower() in ("save", "存成", "存為")
                put(file, block if is_new else f"{file.read_text(encoding='utf-8')}\n{block}")
            elif language == "python":
                exec(block, self._names)

    def _check(self, command, shown):
        printed = self._run(*shlex.split(command, comments=True))
        for line in shown.splitlines():
            pattern = ".*".join(re.escape(part.strip()) for part in line.split("…"))
            assert re.search(pattern, printed), f"$ {command}\ndid not print\n{line}\nbut\n{printed}"

    def _run(self, program, *arguments):
        if program == "cat":
            return "".join(Path(name).read_text(encoding="utf-8") for name in arguments)
        if program == "echo" and arguments == ("$?",):
            return str(self._status)
        if program == "curl":
            return self._curl(list(arguments))
        assert program == "duizhao", f"{program} cannot be run here; put it in a block of type sh"
        if arguments[0] in ("serve", "desk"):  # curl is answered by the same app, with no port
            return ""
        result = self._cli(*arguments)
        self._status = result.status
        printed = result.err + result.out
        assert result.status < 2 or "Usage:" not in printed, printed
        return printed

    def _curl(self, arguments):
        options = list(zip(["", *arguments], arguments, strict=False))
        headers = dict(value.split(": ", 1) for flag, value in options if flag == "-H")
        fields = dict(value.split("=", 1) for flag, value in options if flag == "--data-urlencode")
        (url,) = [value for value in arguments if value.startswith("http")]
        follow = any(re.fullmatch("-[a-zA-Z]*L[a-zA-Z]*", value) for value in arguments)
        method = "POST" if fields else "GET"
        response = self._browse().open(url, method=method, headers=headers, data=fields, follow_redirects=follow)
        return f"HTTP/1.1 {response.status}\n{response.headers}\n{response.get_data().decode(errors='replace')}"
