"""What the manual names exists, and its tables leave nothing out."""

import re
from collections import defaultdict

import pytest
import typer
import yaml

from facetd.api import Problem
from facetd.cli import app
from facetd.compare.trial import Trial
from facetd.engine.attachments import checkpoints as checkpoint
from facetd.engine.pipeline import LoopSettings
from facetd.proof import certificate
from facetd.registry import load_registry
from facetd.run import Result
from facetd.service.storage.store import MIGRATIONS
from tests.docs.manual import PAGES, ROOT, blocks_of, prose_of, rows_in, section_of, spans_in

DOCS = ROOT / "docs"
ARCHITECTURE = DOCS / "architecture.md"
COMMANDS = typer.main.get_command(app).commands
SOURCES = [ROOT / "daemon" / "facetd", ROOT / "plugins" / "facetd_plugins"]

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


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


def test_the_readme_links_to_every_page():
    readme, *pages = PAGES
    assert [page for page in pages if f"({page.relative_to(ROOT)})" not in prose_of(readme)] == []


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


def test_every_command_and_option_is_documented():
    words = set(re.findall(r"[\w-]+", "\n".join(map(code_in, PAGES))))
    assert set(COMMANDS).union(*map(options_of, COMMANDS.values())) <= words


def test_every_shipped_strategy_is_listed():
    rows = rows_in(section_of("strategies.md", "Shipped strategies"))
    listed = {name for row in rows for name in spans_in(row[0])}
    assert listed == {path.stem for path in (ROOT / "configs").glob("*.yaml")}


def test_every_option_of_a_problem_is_listed():
    listed = set(spans_in(section_of("strategies.md", "Options of problems")))
    for entry in load_registry().entries(Problem):
        assert entry.component.model_fields.keys() <= listed


def test_every_loop_key_is_listed_with_its_default():
    rows = rows_in(section_of("strategies.md", "`loop`"))
    listed = {key.strip("`"): yaml.safe_load(default.strip("`")) for key, default, _ in rows}
    assert listed == LoopSettings().model_dump()


def test_every_key_of_a_result_is_listed():
    rows = rows_in(section_of("commands.md", "`result.json`"))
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
