"""The report as Markdown, from whatever a run has left in its folder."""

from perishable.study.report import claims, details, page
from perishable.study.report.intervals import LEVEL
from perishable.study.report.overview import RULE, Overview

INTRODUCTION = """\
J. Loosveld, *Inventory optimization of a multi-echelon supply chain with perishable products with \
a fixed lifetime* (MSc thesis, July 2023), solved again by `perishable`. The thesis does not give \
its demand draws, so we compare each figure with our spread over draws of our own."""

ON_CONCLUSIONS = f"""\
The thesis compared runs on different demand draws, each stopped after a fixed time, and itself \
advises a fixed seed. Here both sides of a comparison get the same draws, and the effect has a \
paired {LEVEL:.0%} confidence interval. A conclusion holds if the whole interval is where it must \
be, does not hold if none of it is, and is otherwise undecided. It is much weaker if the interval \
ends below half of the published effect. A verdict takes {claims.MIN_DRAWS} draws, not counting \
those on which branch and bound gave nothing to compare.

The last five conclusions are about branch and bound, and are tested on it, at the solver, horizon \
and limits given under 4.1.1 and 4.1.2 below. All others use plans with a small proven gap."""

ON_TABLES = f"""\
Our rows are means over this run's seeds, ± a {LEVEL:.0%} confidence interval where there are \
several. In section 4.1 they are branch and bound's own plans, on the horizon and limits of Tables \
2 and 3, and the verdicts under them rest on small-gap solves at the published horizon. Where the \
columns are runs, ours are other draws than the thesis's."""


def markdown(overview: Overview) -> str:
    others = list(details.other_notebooks(overview.outputs))
    blocks = [
        "# What reproduces",
        INTRODUCTION,
        "## At a glance",
        overview.headline(),
        "## A verdict on each table",
        overview.verdict_table(),
        RULE,
        "## The thesis's conclusions",
        overview.claim_table(),
        ON_CONCLUSIONS,
        "## What does not reproduce",
        details.differences(overview),
        "## Each table and figure",
        ON_TABLES,
        *details.sections(overview),
        *(["## Other notebooks", *others] if others else []),
        *_provenance(overview),
    ]
    return "\n\n".join(blocks) + "\n"


def _provenance(overview: Overview) -> list[str]:
    manifest = overview.outputs.manifest
    facts = []
    for key in ("profile", "versions", "hardware"):
        if value := manifest.get(key):
            if isinstance(value, dict):
                value = ", ".join(f"{name} {each}" for name, each in value.items())
            facts.append(f"- {key.capitalize()}: {page.plain(value)}")
    return ["## This run", "\n".join(facts)] if facts else []
