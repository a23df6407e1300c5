from typing import Any

from sandbar.pipeline.publishing import publish


def model(dbt: Any, session: Any) -> Any:
    # Not published, but every model must come before this one so that every test does too.
    dbt.ref("indices_set_changes")
    dbt.ref("indices_residuals")
    dbt.ref("indices_lengths")
    dbt.ref("quality_skipped_rows")
    dbt.ref("papers_sefsc_bll_factors")
    dbt.ref("papers_sefsc_bll_lengths")
    dbt.ref("papers_sefsc_bll_retrospective")
    dbt.ref("papers_sefsc_bll_stations")
    tables = {
        "indices.coefficients": dbt.ref("indices_coefficients"),
        "indices.current": dbt.ref("indices_current"),
        "indices.estimates": dbt.ref("indices_estimates"),
        "indices.factors": dbt.ref("indices_factors"),
        "indices.fit_statistics": dbt.ref("indices_fit_statistics"),
        "indices.health": dbt.ref("indices_health"),
        "indices.influence": dbt.ref("indices_influence"),
        "indices.influence_summary": dbt.ref("indices_influence_summary"),
        "indices.input_files": dbt.ref("indices_input_files"),
        "indices.length_summary": dbt.ref("indices_length_summary"),
        "indices.mixed_model_comparisons": dbt.ref("indices_mixed_model_comparisons"),
        "indices.peels": dbt.ref("indices_peels"),
        "indices.retrospective": dbt.ref("indices_retrospective"),
        "indices.rule_counts": dbt.ref("indices_rule_counts"),
        "indices.selection_steps": dbt.ref("indices_selection_steps"),
        "indices.setting_changes": dbt.ref("indices_setting_changes"),
        "indices.species_associations": dbt.ref("indices_species_associations"),
        "indices.stations": dbt.ref("indices_stations"),
        "indices.status": dbt.ref("indices_status"),
        "indices.steps": dbt.ref("indices_steps"),
        "indices.terms": dbt.ref("indices_terms"),
        "indices.type3_tests": dbt.ref("indices_type3_tests"),
        "indices.variance_components": dbt.ref("indices_variance_components"),
        "indices.versions": dbt.ref("indices_versions"),
        "indices.versus_published": dbt.ref("indices_versus_published"),
        "indices.year_changes": dbt.ref("indices_year_changes"),
        "summaries.factor_totals": dbt.ref("summaries_factor_totals"),
        "summaries.factors": dbt.ref("summaries_factors"),
        "summaries.length_frequencies": dbt.ref("summaries_length_frequencies"),
        "summaries.length_totals": dbt.ref("summaries_length_totals"),
        "summaries.lengths": dbt.ref("summaries_lengths"),
        "summaries.sefsc_appendix_table_1": dbt.ref("summaries_sefsc_appendix_table_1"),
        "summaries.sefsc_appendix_table_2": dbt.ref("summaries_sefsc_appendix_table_2"),
        "summaries.sefsc_appendix_table_3": dbt.ref("summaries_sefsc_appendix_table_3"),
        "summaries.sefsc_appendix_table_4": dbt.ref("summaries_sefsc_appendix_table_4"),
        "summaries.sefsc_appendix_table_5": dbt.ref("summaries_sefsc_appendix_table_5"),
        "summaries.sefsc_appendix_table_6": dbt.ref("summaries_sefsc_appendix_table_6"),
        "summaries.sefsc_table_1": dbt.ref("summaries_sefsc_table_1"),
        "summaries.sefsc_table_2": dbt.ref("summaries_sefsc_table_2"),
        "summaries.sefsc_table_3": dbt.ref("summaries_sefsc_table_3"),
        "summaries.sefsc_table_4": dbt.ref("summaries_sefsc_table_4"),
        "summaries.station_totals": dbt.ref("summaries_station_totals"),
        "summaries.stations": dbt.ref("summaries_stations"),
        "quality.rule_counts": dbt.ref("quality_rule_counts"),
    }
    return publish(session, tables, dbt.ref("quality_warnings"))
