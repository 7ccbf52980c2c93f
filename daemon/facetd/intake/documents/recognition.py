"""Which texts are JSON or XML documents."""

import re

_SCALAR = r'(?:"(?:[^"\\\n]|\\.)*+"|-?\d[\d.eE+-]*+|null|true|false|NaN|-?Infinity)'
_JSON = re.compile(
    rf"""[\s\x1e]*+(?:
        \{{ \s*+ (?: ["'] | \}}?\s*+\Z | (?<=\s)\w++\s*+: | /[/*] )
      | \[ \s*+ (?: \{{ | \]?\s*+\Z | \[ \s*+ (?: {_SCALAR} | [\[\]{{'] | \Z ) )
      # A list of scalars may be a title or a cell, so it counts only if no plain text follows.
      | \[ \s*+ {_SCALAR} \s*+ (?= [,\]] | \Z ) [^\[\]]*+
        (?: \[ | \Z | \] \s*+ (?: \Z | \[ \s*+ {_SCALAR} ) )
    )""",
    re.VERBOSE,
)
_XML = re.compile(r"\s*+<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:gpx|kml|graphml)[\s/>])", re.IGNORECASE)
_TAG = re.compile(r"\s*+<([^\W\d][\w:.-]*+)(\s[^<>]*+)?>\s*+(<)?")
_PREAMBLE = re.compile(r"(?:\s*+(?:```|//|#)[^\n]*+\n)++")
_OPENING = re.compile(r"\s*+[\[{<]")


def is_document(text: str) -> bool:
    """Whether a text is meant as JSON or XML, even if damaged. A title such as `[km]` is not."""
    text = unwrapped(text)
    return _JSON.match(text) is not None or is_xml(text)


def unwrapped(text: str) -> str:
    """Without comments above a document or a Markdown fence round it. Lines keep their numbers."""
    preamble = _PREAMBLE.match(text)
    if preamble is None or not _OPENING.match(text, preamble.end()):
        return text
    return "\n" * preamble[0].count("\n") + text[preamble.end() :].rstrip().removesuffix("```")


def is_xml(text: str) -> bool:
    if _XML.match(text):
        return True
    if (tag := _TAG.match(text)) is None:
        return False
    has_children = tag[3] is not None and "</" in text
    return has_children or "xmlns" in (tag[2] or "") or text.rstrip().endswith(f"</{tag[1]}>")
