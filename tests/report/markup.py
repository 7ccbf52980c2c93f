from html.parser import HTMLParser

HOSTILE = "<script>x</script>\"'&</figure>\x00\ud800"
_HARMLESS = {
    *("html", "head", "meta", "title", "style", "body", "main", "section", "div", "span", "p"),
    *("h1", "h2", "dl", "dt", "dd", "ul", "li", "table", "tr", "th", "td", "details", "summary"),
    *("pre", "code", "figure", "figcaption", "svg", "g", "path", "rect", "line", "text"),
}


def words_of(markup):
    """The text, once it is clear that the markup runs nothing, loads nothing and is whole."""
    words, opened = [], []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            assert tag in _HARMLESS
            for name, value in attributes:
                assert name not in ("href", "src") and not name.startswith("on")
                assert name == "aria-label" or "nan" not in value.split()
            opened.extend([tag] * (tag != "meta"))

        def handle_endtag(self, tag):
            assert opened.pop() == tag

        def handle_data(self, data):
            words.extend([data] * (opened[-1:] != ["style"]))

    Reader().feed(markup.encode().decode())
    assert not opened and "A part is missing" not in markup
    return words
