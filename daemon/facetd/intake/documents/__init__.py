"""JSON and XML documents, turned into tables so that every table reader can read them."""
