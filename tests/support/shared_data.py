"""Other people's data, which lies beside the repository or is absent."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"
needs_shared = pytest.mark.skipif(
    not (SHARED / "real").is_dir(), reason="../shared is absent: its real and SAS data may not be committed"
)
