"""The paper's text. Every number is read from the version's tables, and no sentence gives a cause.

Most functions here yield the sentences of one paragraph. A sentence with nothing to say is empty, and is dropped.
"""
