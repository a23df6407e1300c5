"""The author's own sections, from the files beside survey.yml to both formats of the paper."""

import docx
import pytest

from sandbar import paths, warehouse
from sandbar.disclosure import Outlet
from sandbar.errors import SettingsError
from sandbar.pipeline.fitting.fingerprints import index_fingerprint
from sandbar.pipeline.ingestion.configuration import table_of_surveys
from sandbar.report.authored.placing import with_authors_sections
from sandbar.report.authored.quotations import Quoter
from sandbar.report.data import ReportData
from sandbar.report.document import Document, Section
from sandbar.report.formats.html import write_html
from sandbar.report.formats.word import write_word
from sandbar.report.prose.citing import Citer
from sandbar.survey.author_texts import EXHIBITS, NAMES, YEARLY_NAMES
from sandbar.survey.discovery import find_surveys
from sandbar.survey.schema import AuthorText, Survey
from sandbar.warehouse.versions import choose_versions

GENERATED = [
    Section("Abstract", ["Ours."]),
    Section("Methods", ["We followed Mohn 1999."]),
    Section("Results", ["Ours."]),
    Section("Software and sources", ["Ours."]),
]


def survey_with(data, files):
    (data / "sefsc_bll").mkdir(parents=True)
    for name, text in files.items():
        (data / "sefsc_bll" / name).write_text(text, encoding="utf-8")
    (survey,) = find_surveys(data, landed=[])
    return survey


def sections_with(*markdowns, program=""):
    texts = [AuthorText(index_id=None, markdown=program, is_of_program=True)]
    texts += [AuthorText(index_id=None, markdown=markdown) for markdown in markdowns]
    return with_authors_sections(GENERATED, texts, fill_in=str)


def test_the_texts_are_stored_with_the_settings_and_make_no_new_version(tmp_path):
    keys = "authors: [A. Analyst]\ndocument_number: WP-1\nlength_type: total\n"
    found = survey_with(
        tmp_path / "a", {"paper.md": "All.", "SEFSC_BLL.md": "Één.", "notes.md": "-", "survey.yml": keys}
    )
    stored = Survey.model_validate_json(table_of_surveys([found])["survey_settings"][0].as_py())
    assert [(text.index_id, text.markdown) for text in stored.author_texts[1:]] == [
        (None, "All."),
        ("sefsc_bll", "Één."),
    ]
    assert stored.author_texts[0].is_of_program

    surveys = [stored, survey_with(tmp_path / "b", {}).settings]
    fingerprints = {index_fingerprint("sefsc_bll", survey, survey.indices["sefsc_bll"], "", "") for survey in surveys}
    assert len(fingerprints) == 1


def test_an_unknown_name_is_refused_with_its_file_and_line_unless_it_is_code(tmp_path):
    text = "```\n{{ one }}\n```\n`{{ two }}` and {{ cv.2020 }}\nUp to {{ last_yaer }}.\n"
    with pytest.raises(SettingsError, match=r"paper.md: line 5: 'last_yaer' .* nearest is 'last_year'\. To show"):
        survey_with(tmp_path, {"paper.md": text})


def test_headings_decide_the_order_and_references_make_one_list():
    sections = sections_with(
        "# Discussion\nA.\n## Limits\nB.\n# References\n- Zed 2001.\n- Abel 2002.\n# Introduction\nC.",
        "# My title\n## Discussion\nD.\n## Methods\nE.",
    )
    titles = "Abstract, Introduction, Methods, Results, Discussion, Limits, Software and sources, References"
    assert ", ".join(section.title for section in sections) == titles
    assert sections[2].paragraphs == ["We followed Mohn 1999.", "E."]
    assert [work[:4] for work in sections[-1].paragraphs] == ["Abel", "Mohn", "Zed "]
    assert [section.paragraphs for section in sections[4:6]] == [["A.", "D."], ["B."]]


def test_the_users_description_takes_the_place_of_the_programs_and_of_its_references():
    program = "# The survey\nTheirs.\n# References\nPollack 2026."
    assert "Pollack" in str(sections_with("# Discussion\nMine.", program=program))
    replaced = str(sections_with("# Description of the survey\nMine.", program=program))
    assert "Mine." in replaced
    assert "Theirs." not in replaced
    assert "Pollack" not in replaced


def test_markdown_is_shown_in_both_formats_and_raw_html_stays_text(tmp_path):
    markdown = "<script>go()</script> ***Both*** [site](https://example.org)\n\n3. Third\n\n| A |\n|---|\n| <b>1</b> |"
    document = Document("Title", "", [], [], sections_with(markdown), {}, authors=["A. Analyst"], number="WP-1")
    write_html(document, tmp_path / "paper.html")
    write_word(document, tmp_path / "paper.docx")

    page = (tmp_path / "paper.html").read_text(encoding="utf-8")
    assert "<p>&lt;script&gt;go()&lt;/script&gt; <b><i>Both</i></b> site (https://example.org)</p>" in page
    assert "<td>&lt;b&gt;1&lt;/b&gt;</td>" in page
    assert "<p>A. Analyst</p>\n<p>WP-1</p>" in page

    paper = docx.Document(tmp_path / "paper.docx")
    texts = {paragraph.text for paragraph in paper.paragraphs}
    assert texts >= {"A. Analyst", "WP-1", "<script>go()</script> Both site (https://example.org)", "3.\tThird"}
    assert [run.text for paragraph in paper.paragraphs for run in paragraph.runs if run.bold and run.italic] == ["Both"]
    assert paper.tables[0].cell(1, 0).text == "<b>1</b>"


@pytest.mark.parametrize("index_id", ["sefsc_bll", "coastspan_ne_juvenile"])
def test_quoted_figures_are_the_indexs_own(example, index_id):
    years = example.frame(f"from indices.current where index_id = '{index_id}'").set_index("year")
    with warehouse.connect(example.warehouse) as connection:
        quoter = Quoter(ReportData(Outlet(connection), choose_versions(connection, [index_id])[0]), Citer([]))
        assert set(quoter.values) == set(NAMES)
        assert quoter.fill_in("{{n_sets}} to {{ last_year }}") == f"{years['n'].sum():,} to {years.index.max()}"
        assert float(quoter.fill_in("{{ estimate.2015 }}")) == pytest.approx(years.loc[2015, "estimate"], rel=0.005)
        assert quoter.fill_in("{{ recent_change }}").startswith("no clear change (")
        assert quoter.fill_in("{{ cv.1998 }}") == "[no value for cv.1998]"
    assert quoter.unavailable == ["cv.1998"]


def test_every_name_is_in_the_docs():
    docs = (paths.PROJECT / "docs" / "paper.md").read_text(encoding="utf-8")
    assert [name for name in (*NAMES, *YEARLY_NAMES, *EXHIBITS) if f"`{name}`" not in docs] == []
