"""Writes a document in each format. All escaping of users' text happens here."""
