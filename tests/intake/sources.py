from facetd.intake import FileSource, IntakeOptions


def source_of(content, name="input.txt", **options):
    """A source with this text or these bytes."""
    raw = content.encode() if isinstance(content, str) else content
    return FileSource(name, raw, IntakeOptions(**options))


def rows_of(table):
    return [table.row(index) for index in range(table.shape[0])]
