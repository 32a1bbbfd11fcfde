"""Write docs/reference/commands.md from the commands themselves."""

import inspect
from pathlib import Path

import click

from duizhao.cli import cli

PAGE = Path(__file__).parent.parent / "docs" / "reference" / "commands.md"
OPENING = """# Commands

<!-- tools/command_reference.py writes this page. Change the commands' help, and run it again. -->

```console
$ duizhao load --help
Usage: duizhao load
```

Results go to stdout, and progress and findings to stderr. In PowerShell, use a command's `--out FILE` in place of `>`,
since it writes UTF-8 whatever the shell. `--jobs`, `--batch-size` and `--scheduler` never change the output.

Every command takes these two options:

| Option | Meaning |
|---|---|
| `--site DIR` | The site's folder. Without it, that is `$DUIZHAO_SITE`, and then `./site` |
| `--language TAG` | `zh-Hant` or `en`, for messages and help, as does `$DUIZHAO_LANGUAGE` |

With no language named, a terminal gets the system's and a script gets English. JSON is always in English.

| Exit status | Meaning |
|---|---|
| 0 | Done. There may be warnings and withheld records |
| 1 | Done, but some records were rejected or wait for an answer, or `test` or `check` found a fault |
| 2 | Nothing was done |
"""


def sections(group, parent):
    for name in group.list_commands(parent):
        command = group.get_command(parent, name)
        context = click.Context(command, parent, name)
        if isinstance(command, click.Group):
            yield from sections(command, context)
            continue

        usage = " ".join([context.command_path, *command.collect_usage_pieces(context)]).replace(" [OPTIONS]", "")
        rows = [
            f"| `{flags}` | {meaning} |".replace("  [", " [")
            for option in command.params
            if isinstance(option, click.Option) and not {"--site", "--language"} & set(option.opts)
            for flags, meaning in [(part.replace("|", "\\|") for part in option.get_help_record(context))]
        ]
        table = "\n".join(["", "| Option | Meaning |", "|---|---|", *rows, ""]) if rows else ""
        title = context.command_path.removeprefix("duizhao ")
        yield f"\n## {title}\n\n`{usage}`\n\n{inspect.cleandoc(command.help)}\n{table}"


def text():
    return OPENING + "".join(sections(cli, click.Context(cli, info_name="duizhao")))


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
