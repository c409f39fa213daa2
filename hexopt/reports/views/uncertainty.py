"""The view of an uncertainty analysis: the spread of each output, and the chance of missing each constraint."""

import re
from functools import partial

import numpy as np

from hexopt.rating.batch import plain_rule
from hexopt.rating.columns import Column
from hexopt.reports import queries, words
from hexopt.reports.charts.chart import BLUE, INK, MUTED, RED, Axis, Bars, Chart, Rule, Series
from hexopt.reports.views.base import Exhibit, Makers
from hexopt.reports.views.sensitivity import SensitivityView
from hexopt.reports.words import Table

MOST_HISTOGRAMS = 8


class UncertaintyView(SensitivityView):
    label = "Uncertainty"

    def headline(self) -> str:
        risks, spread = self.result.extras["risks"], self.result.extras["spread"]
        if len(risks) and (chance := risks["chance"].iloc[-1]) > 0:
            design = self.result.setup["at"]
            return f"At {design}, the chance of missing a constraint is {words.percent(chance)}."
        if not len(spread):
            return "No sample misses a constraint."
        first = spread.iloc[0]
        column, digits = self.described(first["output"]), self._digits(first["output"])
        low, high = words.cell(column, first["p05"], digits), words.amount(column, first["p95"], digits)
        reach = f"stays at {high}" if high.startswith(f"{low}\u00a0") or high == low else f"is from {low} to {high}"
        return f"In nine cases out of ten, {words.spoken(column)} {reach}."

    def _digits(self, output: str) -> int:
        row = self.result.extras["spread"].set_index("output").loc[output]
        return queries.digits(self.described(output).convert(row[["p05", "p95"]].to_numpy(float)))

    def _histograms(self) -> Makers:
        outputs = [name for name in self.result.extras["spread"]["output"] if queries.varies(self.result.table[name])]
        return {f"spread {output}": partial(self.histogram, output) for output in outputs}

    def _risks(self) -> Makers:
        return {"risks": self.risks} if (self.result.extras["risks"]["chance"] > 0).any() else {}

    def charts(self) -> Makers:
        return self._histograms() | self._risks()

    def galleries(self) -> dict[str, list[Exhibit]]:
        makers = [*list(self._histograms().values())[:MOST_HISTOGRAMS], *self._risks().values()]
        return {"": [make() for make in makers]}

    def histogram(self, output: str) -> Chart:
        column, row = self.described(output), self.result.extras["spread"].set_index("output").loc[output]
        values = column.convert(self.result.table[output].to_numpy(float))
        values = values[np.isfinite(values)]
        low, high = (column.convert(row[name]) for name in ("p05", "p95"))
        reach = high - low or np.inf  # a few wild samples must not squeeze the rest into one bin
        ends = max(values.min(), low - reach), min(values.max(), high + reach)
        counts, edges = np.histogram(values, int(np.clip(len(values) ** 0.5, 5, 48)), ends)
        steps = Series("area", np.repeat(edges, 2), [0, *np.repeat(100 * counts / len(values), 2), 0], colour=BLUE)
        axes = Axis(words.heading(column)), Axis("share of the samples [%]")
        chart = Chart(f"Spread of {words.spoken(column)}", *axes, [steps])
        chart.marks += [Rule(low, "5 % and 95 %", MUTED), Rule(high, "", MUTED)]
        if np.isfinite(row["nominal"]):
            chart.marks.append(Rule(column.convert(row["nominal"]), "nominal", INK))
        for limit in self._limits(output):
            if ends[0] - (ends[1] - ends[0]) / 2 <= column.convert(limit) <= ends[1] + (ends[1] - ends[0]) / 2:
                chart.marks.append(Rule(column.convert(limit), f"limit, {words.amount(column, limit)}", RED))
        if beyond := len(values) - int(counts.sum()):
            chart.caption = f"Not drawn: {words.count(beyond, 'sample')} beyond these ends."
        return chart

    def _limits(self, output: str) -> list[float]:
        """The limits of the constraints that hold just this output to a number."""
        risks, pattern = self.result.extras["risks"], rf"{re.escape(output)}\s*[<>=]=?\s*[-+.]?\d[^*<>]*"
        return [it.limit for it in risks.itertuples() if re.fullmatch(pattern, it.constraint) and np.isfinite(it.limit)]

    def risks(self) -> Chart:
        risks = self.result.extras["risks"]
        chance, low, high = (100 * risks[name].to_numpy(float) for name in ("chance", "chance_low", "chance_high"))
        bars = Bars(chance, colour=RED, error=np.maximum([chance - low, high - chance], 0))
        axes = Axis("chance of a miss [%]"), Axis(names=[words.signs(plain_rule(text)) for text in risks["constraint"]])
        return Chart("Chance of missing each constraint", *axes, [bars], "Whiskers are 95 % intervals.")

    def tables(self) -> list[Table]:
        found = [self._risk_table(), self._spread_table(), self._input_table()]
        return [table for table in found if table.rows] + super().tables()

    def _spread_table(self) -> Table:
        names = {"nominal": "Nominal", "mean": "Mean", "sd": "Standard deviation", "p05": "5 %", "p50": "Median"}
        names |= {"p95": "95 %", "least": "Least", "most": "Most"}
        rows = []
        for _, row in self.result.extras["spread"].iterrows():
            column, digits = self.described(row["output"]), self._digits(row["output"])
            cells = {name: words.cell(column, row[name], digits) for name in names}
            cells["sd"] = words.cell(column.difference(), row["sd"], 3)
            rows.append([f"{words.called(column)} [{words.unit(column)}]", *cells.values()])
        return Table("Spread of each output", [(name, "") for name in ("Output", *names.values())], rows)

    def _risk_table(self) -> Table:
        rows = []
        for it in self.result.extras["risks"].itertuples():
            column = self.result.extra_columns["risks"].get(it.constraint) or Column("", "quantity")
            interval = words.between(words.percent(it.chance_low), words.percent(it.chance_high))
            reach = f"{words.cell(column, it.p05)} to {words.amount(column, it.p95)}" if np.isfinite(it.p05) else ""
            rows.append([words.signs(plain_rule(it.constraint)), words.percent(it.chance), interval, reach, it.note])
        names = "Constraint", "Chance of a miss", "95 % interval", "In nine cases of ten", "Note"
        return Table("Risks", [(name, "") for name in names], rows, words=(0, 4))

    def _input_table(self) -> Table:
        rows = [[self.explained(name), self.spread_of(name)] for name in self.result.extras["inputs"]["input"]]
        return Table("What is uncertain", [("Input", ""), ("Spread", "")], rows, words=(0, 1))
