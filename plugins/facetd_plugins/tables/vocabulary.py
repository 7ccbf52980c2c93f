"""The words that people put in headers, and what each says about its column."""

import functools
import itertools
import re
import unicodedata

_LONGEST_HEADER = 120
"""A cell with more characters is a sentence, and names nothing."""
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]?")
_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_GLUED = re.compile(
    r"(?<=\b[xyz])(?=coord|pos|loc)|(?<=coord)(?=[xyz]\b)|(?<=\bpos)(?=[xyz]\b)"
    r"|(?<=\w)(?=latitude|longitude)|(?<=\bfrom)(?=node|id|city)|(?<=\bto)(?=node|id|city)"
    r"|(?<=\blat)(?=lo?ng?\b)|(?<=\bmax)(?=weight|capacity|volume)"
)


@functools.lru_cache(maxsize=4096)
def words(cell: str) -> tuple[str, ...]:
    """The words of a header in lower case, without accents and without anything in brackets."""
    if len(cell) > _LONGEST_HEADER:
        return ()
    spaced = _WORD_START.sub(" ", _BRACKETS.sub(" ", cell)).replace("_", " ")
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return tuple(re.findall(r"[^\W\d]+|\d+", _GLUED.sub(" ", plain)))


def _terms(text: str, *, plurals: bool = False) -> frozenset[str]:
    singular = [word for term in text.split() for word in words(term)]
    return frozenset(singular + [f"{word}s" for word in singular if plurals and len(word) > 1])


def mentions(cell: str, terms: frozenset[str]) -> bool:
    return not terms.isdisjoint(words(cell))


AXES = {
    "x": _terms("x xs east easting eastings rechtswert"),
    "y": _terms("y ys north northing northings hochwert"),
    "z": _terms("z"),
    "latitude": _terms(
        "lat lati latt latitude lattitude latitute latitiude latittude latitud latitudine latitudo "
        "breite breitengrad breedtegraad szerokosc enlem lintang широта 纬度 緯度 위도",
        plurals=True,
    ),
    "longitude": _terms(
        "lon lng long longi longitude longtitude longitute longitiude logitude langitude longitud "
        "longitudine longitudo lange laenge längengrad laengengrad lengtegraad długosc boylam "
        "bujur долгота 经度 経度 經度 경도",
        plurals=True,
    ),
}
AXIS_QUALIFIERS = _terms(
    "coord coordinate coordenada koordinate koordinat pos position deg degree dd decimal wgs 84 "
    "gps geo m km mm cm ft mi stop city point node site location loc customer axis utm geometry",
    plurals=True,
)
"""Words that may stand beside the name of an axis and add nothing, as in `X coordinate`."""
LABELS = ["name", "label", "city", "stop", "town", "place", "site", "location", "customer"]
LABELS += ["point", "node", "item", "id"]
"""The last word in the header of a column of labels, the best first."""
IDS = _terms("id no nr number code name label index unnamed")
ADDRESSES = _terms("address street postcode zip adresse")

ROUTE_LIMITS = _terms(
    "demand demanda capacity load quantity qty kg weight volume parcel pallet package vehicle "
    "truck van window opens open closes close ready due earliest latest deadline service tw "
    "priority prize profit penalty pickup dropoff before after predecessor",
    plurals=True,
)
"""Columns beside stops that make the question another than the shortest round trip."""

ENDS = [
    (_terms(tail), _terms(head))
    for tail, head in [
        ("from source src origin orig start tail von desde origen origem o", "to target dst dest "
         "destination end head sink nach hasta destino d"),
        ("u", "v"), ("i", "j"), ("1", "2"), ("a", "b"), ("0", "1"), ("first", "second"),
    ]
]  # fmt: skip
"""Words that tell the two ends of an edge apart in headers that are otherwise the same."""
NODES = _terms(
    "node vertex vertice city point location place stop station site user member person character "
    "protein gene friend player author id name end",
    plurals=True,
)
EDGE_WEIGHTS = ["weight", "cost", "w", "length", "distance", "value", "profit"]
"""The header of the edges' weights, the best first."""

DISTANCES = _terms(
    "distance dist distancia distanz entfernung afstand length duration time travel km kilometer "
    "kilometre mile mileage meter metre minute min second hour",
    plurals=True,
)
COSTS = _terms("cost price expense loss penalty penalties kosten costo coste custo", plurals=True)
GAINS = _terms(
    "profit benefit revenue gain utility utilities payoff reward earning income saving npv gewinn "
    "nutzen winst beneficio ganancia lucro",
    plurals=True,
)
"""Amounts of which more is always better."""
SCORES = _terms("score rating satisfaction suitability productivity efficiency", plurals=True)
"""Amounts of which more is nearly always better."""
UNSIGNED = _terms(
    "value weight preference pref priority sale margin output skill yield quality performance "
    "throughput similarity affinity",
    plurals=True,
)
"""Amounts that some people want more of, and others less."""

SIDES = _terms(
    "worker agent person employee staff driver student machine vehicle resource row job task "
    "project shift col column",
    plurals=True,
)
"""The two sides of an assignment."""
OTHER_SIDES = _terms("van truck crew team nurse operator candidate applicant people", plurals=True)

PROFITS = [
    GAINS | _terms("value val worth valor valeur valore wert waarde ценность 价值", plurals=True),
    SCORES
    | _terms("point return importance calorie price preco precio prix preis v p", plurals=True),
    _terms("cost стоимость", plurals=True),
]
"""What an item of a knapsack earns, from the surest words to the most doubtful."""
WEIGHTS = [
    _terms("weight size volume cost wt wgt mass peso poids gewicht waga вес 重量", plurals=True),
    _terms(
        "kg gram lb litre liter hour time duration effort price salary investment w", plurals=True
    ),
]
"""What an item takes up."""
CAPACITIES = _terms("capacity capacities capacidad capacidade kapazitat budget limit cap")
MAXIMA = _terms("max maximum")
COPIES = _terms("quantity qty count copies stock available units pieces")
FLAGS = _terms(
    "allowed eligible feasible active enabled valid qualified forbidden excluded include skip "
    "mandatory required"
)
"""Columns that say whether a row counts."""
NO_AMOUNTS = _terms("date year timestamp type rank")
"""Columns whose numbers nobody adds up."""
RATIOS = _terms("per ratio density")

ATTRIBUTES = frozenset().union(
    *(AXES[axis] for axis in ("latitude", "longitude")),
    *(ROUTE_LIMITS, DISTANCES, COSTS, GAINS, SCORES, UNSIGNED, COPIES, CAPACITIES, ADDRESSES),
    *WEIGHTS,
    _terms(
        "coord coordinate easting northing elevation altitude height width depth area age year "
        "date population count amount rate percent rank code phone temperature order supply wage "
        "experience seniority max maximum minimum",
        plurals=True,
    ),
) - _terms("w van vans truck trucks vehicle vehicles service open close min")
"""Properties of the thing in a row. The columns of a table of costs are things themselves."""

_UNITS = _terms(
    "km m mi ft nm s sec min h hr kg g lb eur usd gbp chf jpy inr kilometres kilometers miles "
    "metres meters minutes seconds hours days euros dollars"
) | set("€$£¥₹")


def unit_of(cell: str) -> str | None:
    """The unit that a header ends with, as in `distance (km)`, `cost_eur` or `minutes`."""
    bracketed = _BRACKETS.search(cell[:_LONGEST_HEADER])
    for text in (bracketed[1].strip() if bracketed else "", *words(cell)[-1:]):
        if text.casefold() in _UNITS and (len(text) > 1 or text != cell.casefold()):
            return text
    return None


_MAXIMISE = _terms("maximise maximize")
_NO_GAINS = COSTS | _terms("lost minimise minimize risk error")
_AFTER_GAIN = (
    GAINS | SCORES | _UNITS | _terms("matrix table data value total per in of by for from")
)


def is_gain(text: str) -> bool:
    """Whether a header or a title calls its numbers something to maximise, and nothing else.

    The word must say what the numbers are, as it does in `net profit` and not in `utility crew`.
    """
    lines = [(*words(line), "") for line in text.split("\n")]
    names_gain = any(
        word in GAINS | SCORES and (after in _AFTER_GAIN or len(after) < 2 or after.isdecimal())
        for line in lines
        for word, after in itertools.pairwise(line)
    )
    return (names_gain or mentions(text, _MAXIMISE)) and not mentions(text, _NO_GAINS)
