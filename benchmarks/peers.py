"""The same crosswalks for Morph-KGC (RML) and Catmandu (Fix). Neither validates or adds linked data."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from benchmarks import generate

BASE = "http://127.0.0.1:8000/"
DC = "http://purl.org/dc/elements/1.1/"
MORPH = "morph-kgc==2.10.0"

#: Element and template. {n} is column n; {n|list} joins its lines by 、; {n|type} looks up Shanhai's type.
RULES = {
    "lanyang": [
        ("title", "{6}({5})"), ("creator", "{8}"), ("subject", "{7}"), ("description", "典藏品描述：{18}"),
        ("description", "designer：{11}"), ("description", "拍攝場地：{10}"),
        ("publisher", "數位化執行單位：蘭陽舞蹈團舞作資產數位典藏計畫(I)"), ("date", "拍攝日期：{17}"),
        ("type", "媒體類型：{3}"), ("type", "型式：靜態圖像"), ("format", "{13}"), ("format", "數位化類型與格式：{14}"),
        ("identifier", "{5}"), ("rights", "原件與數位檔案著作財產權人：{22}"), ("rights", "數位檔案典藏機構：{1}"),
    ],
    "shanhai": [
        ("title", "{0}"), ("subject", "主要主題：{6}"), ("subject", "內容主題：{8}"), ("subject", "關鍵詞：{9}"),
        ("description", "事件類別：{10|list}"), ("description", "日期：{17}"), ("description", "摘要/大綱：{11}"),
        ("description", "{2}：{3|list}"), ("description", "{4}：{5|list}"),
        ("publisher", "數位檔案典藏單位：國立政治大學台灣文學研究所"), ("type", "型式：{18|type}"), ("type", "{18}"),
        ("format", "播放時間長度：{19}"), ("format", "聲音：{20}"), ("format", "檔案類型：{21}"),
        ("identifier", "{23}"), ("source", "{22}"), ("language", "{25}"), ("relation", "系列：{1}"),
        ("rights", "著作權擁有者：{27}"), ("rights", "計畫執行機構：國立政治大學台灣文學研究所"),
    ],
}  # fmt: skip
KEY_COLUMN = {"lanyang": 5, "shanhai": 23}
_EDITS = {"list": [("\n", "、")], "type": [("錄音類（Audio）", "聲音"), ("影像類（Video）", "動態影像")]}
_SLOT = re.compile(r"\{(\d+)(?:\|(\w+))?\}")


def morph_command(work: Path, project: str, source: Path, out: Path) -> list[str]:
    environment = work / "morph-kgc"
    python = environment / "bin" / "python"
    if not (environment / "ready").exists():  # its own environment: it needs an older pyoxigraph
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", MORPH], check=True)
        (environment / "ready").touch()
    (work / "mapping.ttl").write_text(_rml(project, source), encoding="utf-8")
    functions = (
        f"@udf(fun_id='urn:f:{name}', text='urn:f:text')\ndef edit_{name}(text):\n"
        f"    return text{''.join(f'.replace{pair!r}' for pair in edits)}\n"
        for name, edits in _EDITS.items()
    )
    (work / "functions.py").write_text("".join(functions), encoding="utf-8")
    (work / "morph.ini").write_text(
        f"[CONFIGURATION]\noutput_file={out}\nlogging_level=ERROR\nnumber_of_processes=2\n"
        f"udfs={work / 'functions.py'}\n[Source]\nmappings={work / 'mapping.ttl'}\n"
    )
    return [str(python), "-m", "morph_kgc", str(work / "morph.ini")]


def _rml(project: str, source: Path) -> str:
    header = next(generate.rows(project, 0, 0))
    columns = [name + (".1" if name in header[:i] else "") for i, name in enumerate(header)]  # as pandas names them
    fields = tomllib.loads((generate.MAPPINGS / project / "project.toml").read_text(encoding="utf-8"))["fields"]
    space, record = f"{BASE}ns/{project}#", f"{BASE}id/{project}/{{{columns[KEY_COLUMN[project]]}}}"
    maps: dict[str, list[tuple[str, str]]] = {record: []}
    for name, field in fields.items():
        own = fields[field.get("from", name)]["column"]
        for nth, i in enumerate((i for i, column in enumerate(header) if column == own), 1):
            subject = f"{record}#credit-{nth}" if "group" in field else record
            value = f'rml:reference "{columns[i]}"'
            if not field.get("private"):
                value = _edited(value, "list") if "join" in field else value
                maps.setdefault(subject, []).append((space + name, value))
    for node in list(maps)[1:]:
        maps[record].append((f"{space}creator", f'rml:template "{node}" ; rml:termType rml:IRI'))
    for element, template in RULES[project]:
        text = _SLOT.sub(lambda slot: f"{{{columns[int(slot[1])]}}}", template)
        value = f'rml:{"template" if "{" in text else "constant"} "{text}" ; rml:termType rml:Literal'
        if edit := re.search(r"\|(\w+)", template):
            value = _edited(value, edit[1])
        maps[record].append((DC + element, value))
    lines = ["@prefix rml: <http://w3id.org/rml/> ."]
    for number, (subject, pairs) in enumerate(maps.items()):
        lines.append(
            f'<urn:map:{number}> rml:logicalSource [ rml:source "{source}" ; rml:referenceFormulation rml:CSV ] ;'
        )
        lines += [f"  rml:predicateObjectMap [ rml:predicate <{p}> ; rml:objectMap [ {o} ] ] ;" for p, o in pairs]
        lines.append(f'  a rml:TriplesMap ; rml:subjectMap [ rml:template "{subject}" ] .')
    return "\n".join(lines)


def _edited(value: str, edit: str) -> str:
    argument = f"rml:input [ rml:parameter <urn:f:text> ; rml:inputValueMap [ {value} ] ]"
    return f"rml:functionExecution [ rml:function <urn:f:{edit}> ; {argument} ] ; rml:termType rml:Literal"


def has_catmandu() -> bool:
    """With its compiled CSV parser. It runs without one, but several times slower, which would flatter us."""
    return bool(shutil.which("catmandu")) and not subprocess.run(["perl", "-MText::CSV_XS", "-e1"]).returncode


def catmandu_command(work: Path, project: str, source: Path) -> list[str]:
    lines = []
    for element, template in RULES[project]:
        for number, edit in _SLOT.findall(template):
            lines += [f"copy_field(c{number}, c{number}{edit})"] if edit else []
            for old, new in _EDITS.get(edit, []):
                lines.append(f"replace_all(c{number}{edit}, '{old.replace(chr(10), chr(92) + 'n')}', '{new}')")
        parts = [part for part in re.split(r"(\{[^}]+\})", template) if part]
        words = [f"c{re.sub('[{}|]', '', part)}" if part[0] == "{" else f'"~{part}"' for part in parts]
        if "{" not in template:
            lines.append(f'add_field(dc.{element}.$append, "{template}")')
        elif len(parts) == 1:
            lines.append(f"copy_field({words[0]}, dc.{element}.$append)")
        else:
            lines.append(f'paste(dc.{element}.$append, {", ".join(words)}, join_char: "")')
    (work / "crosswalk.fix").write_text("\n".join([*lines, "retain(dc)"]), encoding="utf-8")
    names = ",".join(f"c{i}" for i in range(len(next(generate.rows(project, 0, 0)))))
    return [
        shutil.which("catmandu") or "catmandu", "convert", "CSV", "--file", str(source), "--fields", names,
        "to", "JSON", "--line_delimited", "1", "--fix", str(work / "crosswalk.fix"),
    ]  # fmt: skip
