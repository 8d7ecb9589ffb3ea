"""From a table of orders and the plant's other tables to an instance."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import chain

import numpy as np

from ...core.errors import InputError
from ...files.grids import Grid
from ...files.written_numbers import UNIT_WORDS, NumberReader
from ..model.book import LONE_LINE, Book, ColumnUse, Orders, PlantOrders
from ..model.clock import UNITS
from ..model.wording import listed
from ..model.works import Works, WorksLine, WorksOrder
from .cells.dates import looks_like_date
from .changeovers.matching import candidates
from .changeovers.setups import Current, SetupReader
from .changeovers.tables import ChangeoverReader
from .orders.durations import DurationReader, with_units_beside
from .orders.fields import WEIGHTS, OrderFields
from .orders.leftovers import unused_columns, unused_orders_columns
from .orders.status import Status, statuses_in
from .orders.table import WAYS_TO_A_DURATION, order_ids, order_meanings, order_table
from .plant.tables import PlantTables
from .replanning import hold_in_place, last_cells, previous_of, read_progress
from .settings import TableSettings
from .tables.columns import Column
from .tables.times import MOMENTS, TimeReader

MAX_COST_SCALE = 10**9

_NUMERIC = (*WAYS_TO_A_DURATION, "setup_time", *MOMENTS, *WEIGHTS, "quantity")
_NOT_CARRIED = ("id", "processing_time", "release", "due_from", "due", *WEIGHTS, "family", "line")
"""The plan has its own columns for these."""
_LATEST_YEAR = 9000


class OrderReader:
    """Reads all tables in seconds and exact costs. `instance` then turns them into whole numbers.

    `changeovers` are grids, each with what it holds if it is a matrix: `time` or `cost`. `result_tick`
    is the seconds in a unit of time of the previous plan, should that be a result.
    """

    def __init__(
        self,
        orders: Grid,
        plant: Mapping[str, Grid],
        changeovers: Iterable[tuple[Grid, str]],
        settings: TableSettings,
        result_tick: int = 60,
    ) -> None:
        self.settings, self.plant = settings, PlantTables(plant, settings)
        self.everyone = everyone = order_table(orders, settings, self.plant.names)
        self.all_ids = order_ids(everyone)
        self.remarks, self.warnings = list(everyone.skipped), list(everyone.warnings)
        fields = everyone.fields
        cells = set(chain(*(fields[name].cells for name in _NUMERIC if name in fields)))
        undated = (cell for cell in cells if not looks_like_date(cell))
        self.numbers = NumberReader(undated, orders.decimal_hint, settings.decimal_mark)
        self.times = TimeReader(fields, self.numbers, settings, self.plant.dates())
        if "line" in fields:
            fields["line"].require_no_errors()
        named = self.plant.lines_in(fields["line"]) if "line" in fields else [[]] * len(self.all_ids)
        names = {text for column in candidates(everyone) for text in column.texts}
        self.changeovers = ChangeoverReader(names, self.times, self.plant.lines_in, settings)
        self.amounts = [
            amounts for grid, holds in changeovers for amounts in self.changeovers.read(grid, holds)
        ]
        self.setups = SetupReader(self.amounts, everyone, self.plant.names or [LONE_LINE], settings)
        self._take_family_by_values()
        kept = self._open_rows(result_tick)
        self.table, self.ids = with_units_beside(everyone.selected(kept)), [self.all_ids[k] for k in kept]
        for column in self.table.fields.values():
            column.require_no_errors()
        eligible = [named[k] or [line.name for line in self.lines] for k in kept]
        self.durations = DurationReader(self.table, self.times, self.numbers, settings).read(
            eligible, self.plant.rates()
        )
        self.fields = OrderFields(self.table, self.times, self.numbers, settings)

    def _take_family_by_values(self) -> None:
        """The family is a column that the changeovers go by, though another has the likelier title."""
        fields, others, by_column = self.everyone.fields, self.everyone.others, self.setups.by_column
        matched = [column for column in others if column.index in by_column]
        is_settled = "family" in self.settings.column or "rates" in self.plant.tables
        if matched and not is_settled and ("family" not in fields or fields["family"].index not in by_column):
            others[:] = sorted(
                {*others, fields.get("family", matched[0])} - {matched[0]}, key=lambda c: c.index
            )
            fields["family"] = matched[0]

    def _open_rows(self, result_tick: int) -> list[int]:
        """Find what is done and what is running, and with that where time 0 and the lines stand."""
        column, names = self.everyone.fields.get("status"), self.plant.names
        found = statuses_in(column, self.warnings) if column else [None] * len(self.all_ids)
        self.statuses = dict(zip(self.all_ids, found, strict=True))
        self.progress = progress = read_progress(
            self.everyone, self.statuses, names or [LONE_LINE], self.times, self.settings, result_tick
        )
        if (earliest := min((start for _, start in progress.running.values()), default=0)) < 0:
            self.times.begin_earlier(-earliest)
            progress.moved_by(-earliest)
        self.lines = self.plant.lines(self.times, progress.now)
        self.left_out, gone = [], {*progress.done, *(row.job for row in progress.finished)}
        for status, words in (
            (Status.DONE, "done"),
            (Status.CANCELLED, "cancelled"),
            (None, "done by the previous plan"),
        ):
            ids = [name for name, own in self.statuses.items() if own is status and (status or name in gone)]
            self.left_out += [f"{len(ids):,} order(s) are {words} and left out: {listed(ids)}"] * bool(ids)
            gone.update(ids)
        kept = [k for k, name in enumerate(self.all_ids) if name not in gone]
        if not kept:
            raise self.everyone.grid.error("every order is done or cancelled, so there is nothing to plan")
        return kept

    def instance(self, name: str) -> Orders | PlantOrders:
        """Return the instance, with its book."""
        grid, clock = self.table.grid, self.times.clock
        tick = UNITS[clock.tick]
        costs = (value for amounts in self.amounts if amounts.what == "cost" for value in amounts.values)
        rates = {rate * tick for rate in set(chain(*self.fields.weights.values()))}
        scale = math.lcm(*{amount.denominator for amount in chain(rates, costs)})
        if scale > MAX_COST_SCALE:
            raise grid.error(
                "the weights or costs are fractional, with too many decimals to be exact. Round them"
            )
        self._doubt_the_orders()
        works = self._works(name, tick, scale)
        try:
            frozen, warnings = hold_in_place(works, self.progress, self.ids)
            instance = works.instance()
        except InputError as failure:
            raise grid.error(str(failure)) from None
        self.warnings += (f"{grid.origin}: {warning}" for warning in warnings)
        self._require_in_the_calendar(instance)
        own_setups = self.durations.own_setups
        instance.book = Book(
            clock=clock,
            named_unit=self.times.named_unit or clock.tick != clock.unit,
            families=family.texts if (family := self.table.fields.get("family")) else None,
            carried=[(column.title, column.cells) for column in self._carried()],
            undated=self.fields.undated,
            reading=self._reading(uses := self._uses()),
            warnings=self._all_warnings(),
            left_out=self.left_out,
            columns=uses,
            rows=self.table.lines,
            due_days={k: span.day for k, span in enumerate(self.fields.moments["due"]) if span and span.day},
            own_setups=own_setups and [seconds // tick for seconds in own_setups],
            line=works.lines[0].name,
            available=works.lines[0].available,
            previous=None
            if self.settings.previous is None
            else previous_of(self.progress, self.ids, set(self.all_ids), frozen, tick),
        )
        return instance

    def _works(self, name: str, tick: int, scale: int) -> Works:
        progress, by_line = self.progress, self.durations.by_line
        if not self.amounts:
            if self.settings.current_family is not None:
                raise InputError("--current-family needs changeovers. Give them with --setups FILE")
            self.remarks.append("there are no changeovers (--setups FILE, or a second sheet)")
        currents: list[Current] = [
            last_cells(progress.last[line.name], self.everyone, self.all_ids)
            if line.name in progress.last
            else line.family
            for line in self.lines
        ]
        eligible = np.array([[line.name in each for each in by_line] for line in self.lines])
        setups = self.setups.read(
            self.table, currents, eligible, {"time": Fraction(1, tick), "cost": Fraction(scale)}
        )
        lines = [
            WorksLine(
                line.name, line.available // tick, setups.currents[m], line.shifts, line.downtime, *matrices
            )
            for m, (line, *matrices) in enumerate(zip(self.lines, *setups[2:6], strict=True))
        ]
        labels = self.table.fields["family"].texts if "family" in self.table.fields else [""] * len(self.ids)
        orders = []
        for k, order in enumerate(self.ids):
            deadline = self.fields.moments["deadline"][k]
            orders.append(
                WorksOrder(
                    self.fields.job(k, order, progress.now, tick, scale),
                    {line: seconds // tick for line, seconds in by_line[k].items()},
                    int(setups.family[k]),
                    labels[k] or None,
                    deadline.last // tick if deadline else None,
                    self._fixed_start(k, tick),
                    self.fields.pausable[k],
                )
            )
        return Works(name, self.times.clock, scale, setups.names, lines, orders)

    def _fixed_start(self, k: int, tick: int) -> int | None:
        span = self.fields.moments["fixed_start"][k]
        if span is None or any(self.ids[k] == order for order, _ in self.progress.running.values()):
            return None
        column, row = self.table.fields["fixed_start"], self.table.lines[k]
        if span.first < self.progress.now:
            self.warnings.append(
                column.remark("that time has passed, so the order is planned like any other", row)
            )
            return None
        if len(self.durations.by_line[k]) > 1:
            raise column.error("an order with a fixed start needs a single line in the column Line", row)
        return span.first // tick

    def _doubt_the_orders(self) -> None:
        table, by_line, running = self.table, self.durations.by_line, self.progress.running
        if empty := [k for k, each in enumerate(by_line) if not min(each.values())]:
            text = f"order(s) {listed([self.ids[k] for k in empty])} take no time"
            self.warnings.append(str(table.grid.error(text, table.lines[empty[0]])))
        for name in ("processing_time", "quantity"):
            column = table.fields.get(name)
            if (
                column
                and (rows := [row for row in table.lines if (row, column.index) in table.grid.merged])[1:]
            ):
                self.warnings.append(
                    column.remark("a cell is merged over several orders, and each gets all of it", rows[0])
                )
        for k, order in enumerate(self.ids):
            if self.statuses[order] is Status.STARTED and order not in self.progress.rows:
                line = next(iter(by_line[k]))
                if len(by_line[k]) == 1 and line not in running:
                    running[line] = order, self.progress.now
                    self.remarks.append(
                        f"order {order} has started, so it goes on first, for its whole duration"
                    )
                else:
                    cause = (
                        "its line is not given"
                        if len(by_line[k]) > 1
                        else f"so has {running[line][0]} on its line"
                    )
                    text = f"order {order} has started, but {cause}. It is planned like any other"
                    self.warnings.append(table.fields["status"].remark(text, table.lines[k]))
        unused = [column for column in table.others if column.index not in self.setups.by_column]
        done = set(self.all_ids) - set(self.ids)
        self.warnings += unused_orders_columns(
            table, unused, set(self.ids), done, order_meanings(self.settings)
        )

    def _require_in_the_calendar(self, instance: Orders | PlantOrders) -> None:
        clock = self.times.clock
        ends = (
            [instance.horizon]
            if isinstance(instance, Orders)
            else [t.end_at(t.horizon) for t in instance.working_time]
        )
        dates = (abs(date) for job in instance.jobs for date in (job.due, job.due_from))
        years = max(*ends, *dates) * UNITS[clock.tick] / UNITS["d"] / 365
        if clock.start and not years < min(clock.start.year - 1, _LATEST_YEAR - clock.start.year):
            raise self.table.grid.error(
                f"the times reach {years:,.0f} years from the start, past the calendar's limit"
            )

    def _carried(self) -> list[Column]:
        """Return the columns that the plan repeats, as they were typed."""
        fields, rows = self.table.fields, set(self.table.lines)
        typed = self.everyone.selected([k for k, row in enumerate(self.everyone.lines) if row in rows])
        taken = {fields[name].index for name in _NOT_CARRIED if name in fields}
        quantity = fields["quantity"].index if "quantity" in fields else None
        return sorted((c for c in typed.columns if c.index not in taken), key=lambda c: c.index != quantity)

    def _all_warnings(self) -> list[str]:
        parts = self.times, self.fields, self.progress, self.changeovers, self.setups, self.plant
        leftovers = map(unused_columns, (*self.changeovers.tables, *self.plant.tables.values()))
        return list(dict.fromkeys(chain(self.warnings, *(part.warnings for part in parts), *leftovers)))

    def _uses(self) -> list[ColumnUse]:
        how = {
            "quantity": "carried through; --alpha and --beta would weigh by it",
            **self.durations.how,
            **self.fields.how,
        }
        uses = {
            column.index: ColumnUse(
                column.title, None, "for changeovers" if column.index in self.setups.by_column else ""
            )
            for column in self.table.others
        }
        for name, column in self.table.fields.items():
            uses[column.index] = ColumnUse(
                column.title, name, how.get(name) or self.times.how.get(column.key, "")
            )
        return [uses[index] for index in sorted(uses)]

    def _reading(self, uses: list[ColumnUse]) -> list[str]:
        clock, width = self.times.clock, min(30, max(len(use.title) for use in uses))
        remarks = [
            *self.remarks,
            *self.left_out,
            *self.durations.remarks,
            *self.fields.remarks,
            *self.setups.remarks,
        ]
        remarks += (f"{kind} from {table.grid.origin}" for kind, table in self.plant.tables.items())
        if len(self.lines) > 1:
            remarks.append(f"the lines are {listed([line.name for line in self.lines], 12)}")
        if self.numbers.mark == ",":
            remarks.append("the decimal mark is a comma")
        if clock.start:
            remarks.append(
                f"time 0 is {clock.start:%A %Y-%m-%d %H:%M}" + f" in {clock.zone}" * bool(clock.zone)
            )
        if self.settings.current_family is not None and not self.progress.last:
            remarks.append(f"the machine is set up for {self.settings.current_family}")
        if clock.tick != clock.unit:
            remarks.append(f"times in a JSON result count {UNIT_WORDS[clock.tick]}s, so that all are whole")
        meanings = (f"{field or 'carried through'}{f' ({how})' * bool(how)}" for _, field, how in uses)
        return [
            f"Read {len(self.ids):,} orders from {self.table.grid.origin}:",
            *(f"  {use.title:<{width}}  ->  {meaning}" for use, meaning in zip(uses, meanings, strict=True)),
            *(f"  {remark}" for remark in remarks),
        ]
