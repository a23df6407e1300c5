"""Figures of how each term moves the index away from the nominal CPUE (Bentley et al. 2012)."""

from collections.abc import Iterator

from sandbar.report.data import ReportData
from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import BLUE, GREY, Plot


def influence_plots(data: ReportData) -> Iterator[Plot]:
    if not data.table("influence").empty:
        yield _influence_plot(data)
    if not data.table("steps").empty:
        yield _step_plot(data)


def _influence_plot(data: ReportData) -> Plot:
    terms = data.table("influence").groupby(["submodel", "term"], sort=False)
    figure, grid = canvas.panels(terms.ngroups, max_columns=2, row_height=1.6, sharex=True, sharey=True)
    for axes, ((submodel, term), rows) in zip(grid, terms, strict=True):
        canvas.reference_line(axes, 1)
        axes.plot(data.by_year(rows)["influence"], "o-", color=canvas.submodel_colour(submodel))
        title = data.term_names.name(str(term))
        if data.index.family.has_presence_model:
            title = f"{submodel}: {title}"
        canvas.panel_title(axes, title)
        axes.ticklabel_format(axis="y", useOffset=False)
        canvas.year_axis(axes, data.years.index, max_intervals=5)

    figure.supxlabel("Year")
    # A delta model's presence has a logit link, so an effect on it multiplies the odds.
    if data.index.family.link == "delta":
        figure.supylabel("Influence (ratio; odds for presence)")
    else:
        figure.supylabel("Influence (ratio)")
    caption = (
        "The influence of each term. Above 1, that year's sampling favoured high catches, so allowing for the term "
        "lowers the year's index. Other terms may offset this."
    )
    return Plot("influence", caption, figure)


def _step_plot(data: ReportData) -> Plot:
    """Draws a panel for each step, from year alone to the whole model. The first is set against the nominal CPUE."""
    steps = data.table("steps").groupby(["step", "term"])
    figure, grid = canvas.panels(steps.ngroups, max_columns=2, row_height=1.6, sharex=True, sharey=True)

    nominal = data.years["nominal_cpue"].where(data.years["estimate"].notna())
    previous_index = nominal / nominal.mean()
    for axes, ((step, term), rows) in zip(grid, steps, strict=True):
        index = data.by_year(rows)["scaled"].astype(float)
        axes.plot(previous_index, ".--", color=GREY, linewidth=0.9)
        axes.plot(index, "o-", color=BLUE, markersize=2)

        title = "year alone, against nominal" if step == 0 else f"+ {data.term_names.name(str(term))}"
        if index.isna().all():
            title += " (cannot be fitted)"
        canvas.panel_title(axes, title)
        canvas.year_axis(axes, data.years.index, max_intervals=5)
        previous_index = index

    figure.supxlabel("Year")
    figure.supylabel(canvas.SCALED_INDEX_LABEL)
    return Plot("steps", "The index as each term is added (blue), against the step before (grey).", figure)
