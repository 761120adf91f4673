"""Steps arranged as a document, which is plain data."""
