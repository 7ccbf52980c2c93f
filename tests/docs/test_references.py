"""What the manual names exists, and its tables leave nothing out."""

import json
import re
from collections import defaultdict

import pytest
import yaml

from facetd.api import Problem
from facetd.compare.trial import Trial
from facetd.engine.attachments import checkpoints as checkpoint
from facetd.engine.pipeline import LoopSettings
from facetd.proof import certificate
from facetd.registry import KINDS, load_registry
from facetd.run import Result
from facetd.service.store import MIGRATIONS
from tests.docs.generate import regenerated
from tests.docs.manual import (
    PAGES,
    ROOT,
    blocks_of,
    name_of,
    prose_of,
    rows_in,
    section_of,
    spans_in,
)
from tests.docs.tables import COMMANDS

DOCS = ROOT / "docs"
ARCHITECTURE = DOCS / "architecture.md"
SOURCES = [ROOT / "daemon" / "facetd", ROOT / "plugins" / "facetd_plugins"]

each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


def options_of(command):
    return {name for option in command.params for name in option.opts if name.startswith("--")}


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def code_in(page):
    """Each inline span, and each line of the blocks that hold commands."""
    blocks = [block.code for block in blocks_of(page) if block.language in ("sh", "ini")]
    lines = [line.partition("#")[0] for block in blocks for line in block.splitlines()]
    return "\n".join([*lines, *(" ".join(span.split()) for span in spans_in(prose_of(page)))])


@each_page
def test_relative_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", prose_of(page))
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', prose):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), link


def test_the_index_links_to_every_page():
    index = DOCS / "index.md"
    assert "(docs/index.md)" in prose_of(PAGES[0])
    assert [p for p in PAGES[1:] if f"({name_of(p)})" not in prose_of(index)] == [index]


def test_pages_that_the_code_names_exist():
    files = [path for source in SOURCES for path in source.rglob("*")]
    texts = [path.read_text("utf-8") for path in files if path.suffix in (".py", ".txt")]
    named = set(re.findall(r"docs/[\w/-]+\.md", "\n".join(texts)))
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


@each_page
def test_generated_parts_are_current(page):
    text = page.read_text("utf-8")
    assert text == regenerated(text), "run `python -m tests.docs.generate`"


def test_a_stale_part_is_written_again_and_the_rest_is_kept():
    text = regenerated("Above\n<!-- generated: settings loop -->\nstale\n<!-- end -->\nBelow\n")
    listed = {key.strip("`"): json.loads(default.strip("`")) for key, default, _ in rows_in(text)}
    assert listed == LoopSettings().model_dump()
    assert text.startswith("Above\n") and text.endswith("\nBelow\n") and "stale" not in text


@each_page
def test_commands_and_their_options_exist(page):
    code = code_in(page).replace(f"facetd proof {certificate.VERSION}", "")  # A file's first line.
    for name, rest in re.findall(r"(?:^|bin/)facetd ([a-z-]{3,})(.*)", code, re.MULTILINE):
        if name not in ("--version", "--help"):
            assert set(re.findall(r"--[\w-]+", rest)) <= options_of(COMMANDS[name]), name + rest
    for target in re.findall(r"^make (\w+)", code, re.MULTILINE):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text()
    for module in re.findall(r"python -m (benchmarks[\w.]*)", code):
        path = ROOT / module.replace(".", "/")
        assert path.is_dir() or path.with_suffix(".py").is_file(), module


def test_every_command_and_kind_of_component_has_its_part():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    parts = {f"command {name}" for name in COMMANDS} | {f"components {n}" for n in KINDS.values()}
    assert parts <= set(re.findall(r"<!-- generated: (.*) -->", text))


def test_the_method_of_every_default_strategy_is_described():
    rows = rows_in(section_of("reference/strategies.md", "Shipped strategies").split("Finds")[1])
    assert {row[0].strip("`") for row in rows} == {e.name for e in load_registry().entries(Problem)}


def test_every_key_of_a_result_is_listed():
    rows = rows_in(section_of("reference/results.md", "`result.json`"))
    listed = {key for row in rows for key in spans_in(row[0])}
    assert listed == yaml.safe_load(Result(status="error").to_json()).keys()


def test_stored_formats_have_the_listed_versions():
    rows = rows_in(section_of("reference/compatibility.md", "Stored formats"))
    assert {row[0].strip("`"): int(row[2]) for row in rows} == {
        "result.json": Result.model_fields["format"].default,
        "proof.facetd": certificate.VERSION,
        ".facetd/jobs.sqlite": len(MIGRATIONS),
        ".facetd/checkpoints/": checkpoint.FORMAT,
        ".facetd-compare/": Trial.model_fields["format"].default,
    }


def test_the_architecture_names_every_package_and_only_real_modules():
    words = set(re.findall(r"\w+/", ARCHITECTURE.read_text("utf-8")))
    for layers in (SOURCES[0], SOURCES[0] / "engine", SOURCES[0] / "service"):
        assert {f"{path.parent.name}/" for path in layers.glob("*/__init__.py")} <= words
    modules = [path for source in (*SOURCES, ROOT / "tests") for path in source.rglob("*.py")]
    spans = spans_in(prose_of(ARCHITECTURE) + prose_of(DOCS / "reference" / "papers.md"))
    for name in (span for span in spans if span.endswith(".py")):
        assert any(module.match(name) for module in modules), name


def test_the_architecture_names_only_real_classes_and_members():
    bodies = defaultdict(str)
    for path in SOURCES[0].rglob("*.py"):
        for name, body in re.findall(r"^class (\w+)(.*?)(?=^\S|\Z)", path.read_text(), re.M | re.S):
            bodies[name] += body
    drawn = next(blocks_of(ARCHITECTURE)).code
    names = spans_in(prose_of(ARCHITECTURE)) + re.findall(r"\b[A-Z]\w+(?=,|$)", drawn, re.M)
    for name in filter(re.compile(r"[A-Z][a-z]\w*(\.\w+)?").fullmatch, names):
        owner, _, member = name.partition(".")
        assert owner in bodies, name
        assert not member or re.search(rf"(def |self\.|^    ){member}\b", bodies[owner], re.M), name


def test_the_map_of_the_papers_names_only_real_components():
    entries = list(load_registry().entries())
    known = {name for entry in entries for name in (entry.name, *entry.component.model_fields)}
    known |= {"maximal", "fast"}  # Values of an option.
    names = spans_in(prose_of(DOCS / "reference" / "papers.md"))
    assert {name for name in names if re.fullmatch(r"[a-z_]+", name)} <= known
