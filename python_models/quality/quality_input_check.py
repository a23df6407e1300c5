from typing import Any

from sandbar.pipeline.quality.input_check import check_input


def model(dbt: Any, session: Any) -> Any:
    return check_input(dbt.ref("quality_bad_rows"), dbt.ref("raw_files"), dbt.ref("raw_rows"))
