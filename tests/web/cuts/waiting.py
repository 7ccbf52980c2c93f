"""Jobs that wait for a cut by hand."""

from facetd.service.storage import waits
from tests.service.daemons import eventually

_STOPS = [
    *((14, 7), (8, 2), (5, 0), (1, 0), (2, 8), (11, 10), (8, 6), (16, 8), (10, 5), (9, 10)),
    *((4, 8), (11, 0), (6, 9), (9, 0), (13, 8), (14, 1), (1, 9), (0, 5), (1, 3), (8, 4)),
]
TSP = "TYPE: TSP\nDIMENSION: 20\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n" + "".join(
    f"{stop} {10 * x} {10 * y}\n" for stop, (x, y) in enumerate(_STOPS, 1)
)
COMB = [[1, 2, 13], [1, 19], [2, 3], [11, 13]]
"""It raises the subtour bound of `TSP` from 564 to 569. The optimum is 579."""
WHEEL = (
    "column,cost,rows\n"
    + "<b>hub</b>,2,s0,s1,s2,s3,s4\n"
    + "".join(f"{name},1,r{n},r{(n + 1) % 5},s{n}\n" for n, name in enumerate("abcde"))
)
"""A packing whose LP is one half everywhere."""


def drop(site, name, text=TSP, problem="tsp", before="[subtour_mincut], "):
    """Returns once the job waits. Its strategy has the name of the instance's folder."""
    strategy = f"problem: {problem}\nseparators: [{before}[human]]"
    folder = name.partition("/")[0]
    site.write(f"configs/{folder}.yaml", strategy)
    site.drop(name, text)
    return waited(site, name)


def waited(site, name):
    def wait():
        job = site.job(name)
        assert job is None or job.status != "error", job.error
        return job and waits.wait_of(site.workspace, job)

    return eventually(wait)
