import gzip

import numpy as np
import pytest

from facetd.api import InputError
from facetd.proof import certificate
from facetd.proof.certificate import Certificate, CertificateHeader

HEADER = CertificateHeader(
    instance_sha256=None, reading={}, bound=np.inf, duals=None, cuts=[], nodes=[]
)
PACKED = Certificate(HEADER, [np.array([True]), np.array([0.1, 2], ">f8")]).to_bytes()
TEXT = gzip.decompress(PACKED)


def test_it_is_read_as_it_was_written():
    read = Certificate.from_bytes(PACKED)
    assert read.header.bound == np.inf
    assert [array.tolist() for array in read.arrays] == [[True], [0.1, 2]]
    assert TEXT.startswith(b"facetd proof 1\n{")


@pytest.mark.parametrize(
    ("packed", "message"),
    [
        (b"", "does not begin"),
        (b"plain text", "cannot be unpacked"),
        (PACKED[:-12], "cannot be unpacked"),
        (gzip.compress(TEXT.replace(b"proof 1", b"proof 2")), "has the version 2"),
        (gzip.compress(TEXT[:40]), "its header"),
        (gzip.compress(b"facetd proof 1\n" + b"[" * 10**5), "its header"),
        (gzip.compress(TEXT[:-1]), "need 17 bytes, and there are 16"),
        (gzip.compress(TEXT.replace(b'"<f8",2', b'"<f8",10000000000000')), "its arrays need"),
        (gzip.compress(TEXT.replace(b"<f8", b"|O")), "arrays.1.0"),
        (gzip.compress(TEXT.replace(b"Infinity", b"NaN")), "not a number"),
    ],
    ids=range(10),
)
def test_a_malformed_one_gets_a_clear_error(packed, message):
    with pytest.raises(InputError, match=message):
        Certificate.from_bytes(packed)


def test_unpacking_has_a_limit(monkeypatch):
    monkeypatch.setattr(certificate, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="more than 1,000 bytes"):
        Certificate.from_bytes(gzip.compress(TEXT + bytes(1000)))
