"""The reader of MPS and LP files, in which every token is understood or refused at its line."""
