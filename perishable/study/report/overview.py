"""The first half of the report: the headline, every verdict, and the conclusions."""

from collections import Counter

from perishable.study import Outputs
from perishable.study.jobs import REPORT
from perishable.study.report import claims, page, published, verdicts
from perishable.study.report.beside import number
from perishable.study.report.counterparts import TABLES
from perishable.study.report.intervals import LEVEL, Interval
from perishable.study.report.verdicts import KPIS, MIN_SEEDS, Verdict

RESULTS = [table for table, counterpart in TABLES.items() if counterpart.sample]
FROM_REFERENCE = "†"

RULE = f"""\
A published cost is not an optimum. With its gap it gives an interval, from bound to cost, that \
holds the optimum for a demand draw that we do not have. We solve the same scenario to a small \
gap on {MIN_SEEDS} or more seeds, and form the {LEVEL:.0%} prediction interval for the cost of \
one more draw. **A table reproduces when the two intervals meet**, for every run that it prints. \
The rule was fixed before the run and is the same for all tables. Tables 4 to 16 and 18 and \
Appendix B are all runs of the base case, so their verdicts rest on the same solves (at T = 200 or \
500), and say nothing about how far our branch and bound got.

Q, fill rate, service level and waste are *in* when the published figure lies in our {LEVEL:.0%} \
prediction interval, and else *above* or *below* it. They do not enter the verdict, since a plan \
that stopped at a large gap need not resemble the best one. For the same reason a wide published \
interval, such as Table 4's, is easy to meet and says little. Tables 1, 2, 3 and 17 hold \
settings, which are compared as they stand."""


class Overview:
    """Judges on this run where it has the seeds, and else on the reference run where that has."""

    def __init__(self, outputs: Outputs, reference: Outputs) -> None:
        self.outputs = outputs
        self.own = {table: verdicts.judge(table, outputs) for table in RESULTS}
        self.reference = {table: verdicts.judge(table, reference) for table in RESULTS}
        self.effects = {
            claim: (claim.interval(outputs), claim.interval(reference)) for claim in claims.claims()
        }
        self.tested = {
            claim for claim in self.effects if any(map(claim.was_tested, (outputs, reference)))
        }

    def borrows(self, table: str) -> bool:
        return not self.own[table].decided and self.reference[table].decided

    def verdict(self, table: str) -> Verdict:
        return self.reference[table] if self.borrows(table) else self.own[table]

    def effect(self, claim: claims.Claim) -> Interval:
        own, reference = self.effects[claim]
        return reference if own.size < claims.MIN_DRAWS <= reference.size else own

    def conclusion(self, claim: claims.Claim) -> str:
        effect = self.effect(claim)
        if effect.size < claims.MIN_DRAWS and claim in self.tested:
            return claims.UNDECIDED
        return claim.verdict(effect)

    def tables_with(self, label: str) -> list[str]:
        return [table for table in RESULTS if self.verdict(table).label == label]

    def headline(self) -> str:
        return "\n".join(
            f"- {line}" for line in self._on_tables() + self._on_claims() + self._on_run()
        )

    def _on_tables(self) -> list[str]:
        passed, failed = map(self.tables_with, (verdicts.REPRODUCES, verdicts.DIFFERS))
        decided = [self.verdict(table) for table in passed + failed]
        if not decided:
            return [f"**No verdicts**: they need {MIN_SEEDS} seeds. Use `--profile full`."]
        agreement = [agrees for each in decided for kpi in KPIS for agrees in each.agreement(kpi)]
        lines = [f"**{len(passed)} of {len(decided)} tables of results reproduce in cost.**"]
        if failed:
            lines[0] += f" These do not: {', '.join(map(published.label, failed))}."
        if len(decided) < len(RESULTS):
            lines[0] += f" The other {len(RESULTS) - len(decided)} were not run on enough seeds."
        lines.append(
            f"Of their {len(agreement)} figures for Q, fill rate, service level and waste, "
            f"{sum(agreement)} lie in our prediction intervals."
        )
        return lines

    def _on_claims(self) -> list[str]:
        labels = {claim.statement: self.conclusion(claim) for claim in self.effects}
        counts = "; ".join(f"{label}: {n}" for label, n in Counter(labels.values()).most_common())
        lines = [f"**{len(labels)} conclusions of the thesis** ({counts})."]
        if failed := [
            f"*{statement}*" for statement, label in labels.items() if label == claims.FAILS
        ]:
            lines[0] += f" These do not hold: {'; '.join(failed)}."
        return lines

    def _on_run(self) -> list[str]:
        lines = []
        if borrowed := [table for table in RESULTS if self.borrows(table)]:
            lines.append(
                f"**This run has too few seeds for a verdict on {len(borrowed)} tables** (it takes "
                f"{MIN_SEEDS}), so theirs come from the reference run, marked {FROM_REFERENCE}."
            )
        scenarios = {TABLES[table].sample: table for table in borrowed}.values()
        meets = [
            meet
            for table in scenarios
            for meet in verdicts.same_draws(self.own[table], self.reference[table])
        ]
        if meets:
            lines[-1] += (
                f" On {sum(meets)} of the {len(meets)} draws that both runs solved, their "
                "intervals from bound to cost meet, as they must for the same problem."
            )
        for name, record in self.outputs.manifest.get("notebooks", {}).items():
            if record["status"] != "ok" and name != REPORT:  # that one is still running
                causes = page.plain("; ".join(record.get("errors") or ["it did not finish"])[:400])
                lines.append(f"**{page.plain(name)} failed**, so its part is incomplete: {causes}")
        return lines

    def verdict_table(self) -> str:
        headings = ["Table", "Subject", "Published bound – cost (€)", "Our mean cost (€)"]
        headings += ["Our prediction interval (€)", "Verdict", "Q", "Fill", "Service", "Waste"]
        return page.table(headings, map(self._verdict_row, TABLES))

    def _verdict_row(self, table: str) -> list[str]:
        start = [published.label(table).replace(" ", "\N{NO-BREAK SPACE}"), published.title(table)]
        if table not in RESULTS:
            label = verdicts.judge_settings(table, self.outputs)
            return [*start, "", "", "", f"**{label}**", *[""] * len(KPIS)]
        verdict, mark = self.verdict(table), FROM_REFERENCE * self.borrows(table)
        theirs, cost = verdict.theirs, verdict.interval("total_cost")
        own = self.own[table].interval("total_cost")
        return [
            *start,
            span(theirs["lower_bound"].min(), theirs["total_cost"].max(), 0),
            number(own.mean, 0) if own.size else number(cost.mean, 0) + mark,
            span(cost.low, cost.high, 0) + mark if verdict.decided else "",
            f"**{verdict.label}**{mark}",
            *(position(verdict, kpi) for kpi in KPIS),
        ]

    def claim_table(self) -> str:
        rows = []
        for claim, (own, _) in self.effects.items():
            effect = self.effect(claim)
            mark = "" if effect is own else FROM_REFERENCE
            enough = effect.size >= claims.MIN_DRAWS
            needs = "above 0" if claim.margin is None else f"within ±{claim.margin:g}"
            needs = "0" if claim.margin == 0 else needs
            rows.append(
                [
                    claim.statement,
                    f"{claim.measure}; must be {needs}",
                    number(claim.published, 2),
                    number(effect.mean, 2),
                    span(effect.low, effect.high, 2) if enough else "",
                    effect.size,
                    f"**{self.conclusion(claim)}**{mark}",
                ]
            )
        headings = ["Conclusion", "Effect", "Published", "Ours", "Interval", "Draws", "Verdict"]
        return page.table(headings, rows)


def span(low: float, high: float, decimals: int) -> str:
    joint = "to" if low < 0 else "–"
    return f"{number(low, decimals)} {joint} {number(high, decimals)}".replace(
        " ", "\N{NO-BREAK SPACE}"
    )


def position(verdict: Verdict, measure: str) -> str:
    """Where the published figures lie: in, above or below our prediction interval."""
    agreement = verdict.agreement(measure)
    if not (verdict.decided and agreement):
        return ""
    if all(agreement):
        return "in"
    if len(agreement) > 1:
        return f"{sum(agreement)}/{len(agreement)}\N{NO-BREAK SPACE}in"
    return "above" if verdict.theirs[measure].iloc[0] > verdict.interval(measure).high else "below"
