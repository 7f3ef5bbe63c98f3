"""Value added in trade in a few lines: each exporter's own share, and its part in value chains."""

from ioflow.charts import Bars
from ioflow.models.amounts import amount
from ioflow.models.summary import TOP, Rows, Summary
from ioflow.words import title_with_unit

_MOST_NAMED = 3  # exporters in the finding
# These add up to exports.
_CHARTED = {
    "absorbed_by_importer": "Own value added, used by the importer",
    "gvc_forward": "Own value added, exported again",
    "gvc_backward": "Foreign, or counted before",
}


def summarize(rows: Rows) -> Summary:
    unit = rows["unit"].iloc[0]
    figures = ["exports", "domestic_value_added", *_CHARTED]
    sums = rows.groupby("exporter", sort=False)[figures].sum()
    sums = sums.sort_values("exports", ascending=False, kind="stable")
    exports = sums["exports"]
    shares = 100 * sums[exports > 0].div(exports[exports > 0], axis=0)
    shares["in_chains"] = shares["gvc_forward"] + shares["gvc_backward"]
    columns = {
        "Exporter": sums.index.to_series(),
        "Exports": exports,
        "Domestic value added, %": shares["domestic_value_added"].reindex(sums.index),
        "In value chains, %": shares["in_chains"].reindex(sums.index),
    }
    top = shares[:TOP]
    series = {name: [*sums.loc[top.index, column]] for column, name in _CHARTED.items()}
    finding = " ".join(
        f"{exporter} exports about {amount(exports[exporter], unit)}: "
        f"{share['domestic_value_added']:.1f}% is its own value added, and "
        f"{share['in_chains']:.1f}% is trade in value chains."
        for exporter, share in shares[:_MOST_NAMED].iterrows()
    )
    return Summary(
        title_with_unit("Value added in exports", unit),
        columns,
        ["Trade in value chains crosses more than one border."],
        charts=[Bars("The largest exporters", [*top.index], series)] if len(top) else [],
        finding=finding,
    )
