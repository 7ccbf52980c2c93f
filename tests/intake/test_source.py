import bz2
import gzip
import hashlib
import lzma
import subprocess
import sys

import pytest
from pydantic import ValidationError

from facetd.api import InputError
from facetd.intake import IntakeOptions, decode_text, open_source
from tests.intake.sources import source_of

TEXT = "name,x,y\nZürich,1,2\nGenève,3,4\n"
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress]


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_compression_is_known_by_content(tmp_path, compress):
    path = tmp_path / "Stops.CSV.gz"
    path.write_bytes(raw := compress(TEXT.encode()))
    source = open_source(path)
    assert (source.text, source.name, source.suffix) == (TEXT, "Stops.CSV.gz", ".csv")
    assert source.sha256 == hashlib.sha256(raw).hexdigest()


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_cut_or_oversized_archives_are_refused(compress):
    with pytest.raises(InputError, match="cut short"):
        source_of(compress(TEXT.encode())[:-3])
    with pytest.raises(InputError, match="max_decompressed_size"):
        source_of(compress(b"1 " * 10_000), max_decompressed_size="1kB")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(encoding, line_end):
    assert decode_text(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


def test_a_guessed_code_page_is_reported_only_where_it_shows():
    labelled = source_of(TEXT.encode("cp1252"))
    assert labelled.warnings == []
    labelled.table()
    assert "cp1252" in labelled.warnings[0]
    titled = source_of("Städte\nx,y\n1,2\n".encode("cp1252"))
    told = source_of("Łódź,1,2\n".encode("cp1250"), encoding="cp1250")
    assert (titled.table().row(0), told.table().row(0)[0]) == (["x", "y"], "Łódź")
    assert titled.warnings == told.warnings == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n", "empty"),
        (b"1 2\n3" + bytes(500), "zero bytes"),
        (TEXT.encode("utf-16")[:-1], "not valid utf-16"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "xls"),
        (b"PK\x03\x04abc", "damaged"),
    ],
)
def test_unreadable_content_names_the_file(tmp_path, content, cause):
    (tmp_path / "a.tsp").write_bytes(content)
    with pytest.raises(InputError, match=rf"a\.tsp.*{cause}"):
        open_source(tmp_path / "a.tsp")


def test_missing_files_folders_and_limits(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        open_source(tmp_path / "none")
    with pytest.raises(InputError, match="folder"):
        open_source(tmp_path)
    (tmp_path / "a").write_text("1 2 3 4")
    with pytest.raises(InputError, match="max_file_size"):
        open_source(tmp_path / "a", IntakeOptions(max_file_size=4))
    with pytest.raises(InputError, match=r"line 3: n is 11.*max_dimension"):
        source_of("1", max_dimension=10).check_dimension(11, "n", 3)


@pytest.mark.parametrize("options", [{"encoding": "hex"}, {"delimiter": ";;"}, {"sheets": 1}])
def test_bad_options(options):
    with pytest.raises(ValidationError):
        IntakeOptions(**options)


@pytest.mark.slow
def test_small_files_load_no_heavy_module(tmp_path):
    (tmp_path / "a").write_text("1 2")
    program = (
        "import sys, facetd.intake as intake; intake.open_source(sys.argv[1]).numbers();"
        "assert not {'numba', 'openpyxl', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, tmp_path / "a"], check=True)
