"""The CPU time that JSON and XML documents take to become tables, at two sizes.

python -m benchmarks.documents [RECORDS]
"""

import json
import math
import random
import sys
from collections.abc import Iterator

from benchmarks.measuring import timed
from facetd.intake import FileSource, IntakeOptions


def documents(count: int) -> Iterator[tuple[str, str]]:
    """Each format's name, and a text with so many points or, for a matrix, five times the cells."""
    uniform = random.Random(0).uniform
    stops = [(f"s{k}", round(uniform(3, 7), 6), round(uniform(50, 53), 6)) for k in range(count)]
    features = [
        {"type": "Feature", "properties": {"name": name}}
        | {"geometry": {"type": "Point", "coordinates": [x, y]}}
        for name, x, y in stops
    ]
    yield "GeoJSON", json.dumps({"type": "FeatureCollection", "features": features})
    yield "JSON records", json.dumps([{"name": name, "x": x, "y": y} for name, x, y in stops])
    points = "".join(f'<wpt lat="{y}" lon="{x}"><name>{name}</name></wpt>' for name, x, y in stops)
    yield "GPX", f"<gpx>{points}</gpx>"
    mark = "<Placemark><name>{}</name><Point><coordinates>{},{}</coordinates></Point></Placemark>"
    yield "KML", f"<kml>{''.join(mark.format(*stop) for stop in stops)}</kml>"
    places = range(math.isqrt(5 * count))
    durations = [[round(uniform(1, 9999), 1) * (a != b) for b in places] for a in places]
    yield "OSRM table", json.dumps({"code": "Ok", "durations": durations})


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200_000
    for size in (count // 4, count):
        for name, text in documents(size):
            seconds, table = timed(FileSource(name, text.encode(), IntakeOptions()).table)
            print(f"{name:14}{table.shape[0] - 1:9,} rows{len(text) / 1e6:7.1f} MB{seconds:7.2f} s")


if __name__ == "__main__":
    main()
