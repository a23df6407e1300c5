{{ config(materialized='lean_view') }}

{{ cells_of(ref('raw_rows')) }}
