"""The working papers of the example as Word files, read back."""

import re

import docx
import pytest
from reporting import report_with_blank_figures

from sandbar import paths
from sandbar.stats import health
from sandbar.stats.classic.checks import CHECKS as CLASSIC
from sandbar.stats.likelihood.checks import CHECKS as LIKELIHOOD
from sandbar.stats.stratified import Stratified

PAPERS = ["sefsc_bll", "logbook"]


@pytest.fixture(scope="module")
def papers(example, tmp_path_factory):
    folder = tmp_path_factory.mktemp("papers")
    report_with_blank_figures(example, "--format", "docx", *PAPERS, out=folder)
    return {name: docx.Document(folder / f"{name}.docx") for name in PAPERS}


def texts(paper, style):
    return [paragraph.text for paragraph in paper.paragraphs if paragraph.style.name == style]


@pytest.mark.parametrize("name", PAPERS)
def test_the_sections_come_in_order_and_the_text_cites_each_exhibit_in_turn(papers, name):
    paper = papers[name]
    headings = ["The index in brief", "Abstract", "The survey", "Methods", "Results", "Software and sources"]
    headings += ["References", "Tables", "Figures"]
    assert texts(paper, "Heading 1") == headings
    for kind, count in (("Table", len(paper.tables)), ("Figure", len(paper.inline_shapes))):
        numbered = [f"{kind} {number}" for number in range(1, count + 1)]
        assert [text.split(".")[0] for text in texts(paper, "Caption") if text.startswith(kind)] == numbered
        assert list(dict.fromkeys(re.findall(rf"{kind} \d+", " ".join(texts(paper, "Normal"))))) == numbered
    assert paper.sections[0].header.paragraphs[0].text == "SYNTHETIC DATA"


@pytest.mark.parametrize("name", PAPERS)
def test_no_code_name_is_in_the_prose(papers, name):
    prose = [text for style in ("Title", "Normal", "Caption") for text in texts(papers[name], style)]
    assert len(prose) > 40 and not re.findall(r"\w*_\w*|[`{}]|PLUMBEUS|\bnan\b|None", " ".join(prose))


def test_the_abstracts_numbers_are_those_of_the_tables(papers, example):
    abstract = next(text for text in texts(papers["logbook"], "Normal") if text.startswith("An index"))
    years = example.frame("from indices.current where index_id = 'logbook'").set_index("year")
    estimate, n, n_positive = years["estimate"], years["n"].sum(), years["n_positive"].sum()
    assert f"Of the {n:,} trips used, {n_positive:,} ({n_positive / n:.1%}) had a catch" in abstract
    assert f"highest in {estimate.idxmax()} ({estimate.max():.3g} lb per hook)" in abstract


def test_the_abstract_gives_the_overall_rise_and_does_not_call_a_flat_end_a_change(papers, example):
    abstract = next(text for text in texts(papers["sefsc_bll"], "Normal") if text.startswith("An index"))
    trends = example.frame("from indices.trends where index_id = 'sefsc_bll'").set_index("measure")
    change, lcl, ucl = trends.loc["overall", ["change", "lcl", "ucl"]]
    assert change > 2
    assert f"the index rose by {change:.0%} (95% limits +{lcl:.0%} to +{ucl:.0%})" in abstract
    assert re.search(r"More recently, from 2015.2019 to 2021.2025, it showed no clear change \(", abstract)


def test_each_aic_says_what_it_is_of(papers):
    rows = [[cell.text for cell in row.cells] for table in papers["sefsc_bll"].tables[5:11] for row in table.rows]
    assert any("AIC (likelihood)" in row for row in rows)
    assert any(row[0] == "presence" and "pseudo-likelihood" in row for row in rows)


def test_the_maps_and_the_ridgeline_have_what_the_index_leaves_out(papers):
    captions = " ".join(texts(papers["sefsc_bll"], "Caption"))
    assert "The sets of 2020 and those outside the index's depths are shown" in captions
    assert "2020, in grey, is not in the index" in captions


def test_a_confidential_figure_says_that_a_missing_bar_may_be_held_back(papers):
    for name, is_confidential in (("logbook", True), ("sefsc_bll", False)):
        (caption,) = [text for text in texts(papers[name], "Caption") if "The first bar counts" in text]
        assert ("three-vessel rule holds back is not drawn" in caption) == is_confidential


def test_every_health_check_is_in_the_docs():
    names = {check.__name__ for own in (health.CHECKS, CLASSIC, LIKELIHOOD, Stratified.checks) for check in own}
    pages = ("concerns", "methods", "models", "spatial")
    docs = " ".join((paths.PROJECT / "docs" / f"{page}.md").read_text(encoding="utf-8") for page in pages)
    assert [name for name in names if f"`{name}`" not in docs] == []
