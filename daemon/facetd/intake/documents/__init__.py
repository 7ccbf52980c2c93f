"""JSON and XML documents, turned into tables so that every table reader can read them."""

from facetd.intake.documents.document import Document, is_document
from facetd.intake.documents.packaging import declared_encoding, kml_in_archive

__all__ = ["Document", "declared_encoding", "is_document", "kml_in_archive"]
