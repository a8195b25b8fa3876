"""Rooms day after day, from the last back to the first. Costs play no part.

A Q has no plan if some morning is left with no room. A walk that keeps only the largest rooms
proves nothing so, but it finds a way through for far less work.
"""

from collections.abc import Callable
from itertools import permutations
from typing import NamedTuple

import numpy as np

from perishable.compiled import Units
from perishable.model.scenario import Scenario
from perishable.model.stock import opening_stock, sell_and_close
from perishable.optimize.decomposition.beam import deliver_and_sell
from perishable.optimize.decomposition.room_day import rooms_before
from perishable.optimize.decomposition.room_fit import fitting, fitting_orders, holding
from perishable.optimize.decomposition.rooms import FIRST_WAIT, RoomRules, Rooms, any_stock

LARGEST_TABLE = 8000  # cells; a room notes as many of each retailer's next orders as that allows
MOST_ROOMS, MOST_CELLS = 100_000, 20_000_000  # on one morning, before the largest are chosen
MOST_KEPT = 10_000_000  # numbers in a passage; a walk that needs more gives up
MOST_BYTES = 4e8  # of all these, with the copies made while choosing


class Passage(NamedTuple):
    """Rooms for every morning. Stocks that fit one can, as a rule, be made to fit the next."""

    shelves: RoomRules
    rooms: dict[int, Rooms]  # by day

    def fitting(self, day: int, stocks: Units, most: int) -> Units:
        return fitting(self.shelves, day, self.rooms[day], stocks, most)

    def orders(self, day: int, stocks: Units, may_order: np.ndarray, most: int) -> Units:
        """Up to so many splits of the day's Q, after which one state fits again."""
        demand, idle = np.diff(self.shelves.sold_before[:, day : day + 2]).ravel(), stocks.copy()
        lost = np.array([sell_and_close(*each)[0] for each in zip(idle, demand, strict=True)])
        turns = np.array([*permutations(np.flatnonzero(may_order))], np.int64)
        return fitting_orders(self.shelves, day + 1, self.rooms[day + 1], idle, lost, turns, most)


class Walker:
    """For a scenario whose reorder levels are given."""

    def __init__(self, scenario: Scenario, stop: Callable[[], bool]) -> None:
        self.stop, self.days, self.life = stop, scenario.periods, scenario.shelf_life - 1
        self.cells = 0  # written so far, which measures the work
        self._levels = np.array([at.reorder_level for at in scenario.retailers])
        self._sold = np.pad(scenario.demand, ((0, 0), (1, self.life))).cumsum(axis=1)
        self._opening = np.array([[opening_stock(at) for at in scenario.retailers]])
        self._opening[..., 1] = 0  # rooms know no stock as fresh as a delivery, and less is safe

    def shelves(self, quantity: int) -> RoomRules:
        return RoomRules(self._sold, self._levels, self.life, quantity)

    def walk(
        self, quantity: int, widths: tuple[int, ...], way: Units | None = None
    ) -> Passage | int:
        """A way through, or the day that it cannot get past, even from later days and wider.

        It always keeps some rooms around the ``way``: orders that are known to get through.
        """
        shelves, known = self.shelves(quantity), None if way is None else self._mornings(way)

        def largest(rooms: Rooms, day: int, width: int) -> Rooms:
            favoured = None if known is None else holding(shelves, day, rooms, known[day])
            return rooms.largest(width, favoured)

        rooms = {self.days: self._any_stock(shelves, self.days, self.life)}
        day, stuck_on, retreats = self.days - 1, self.days, 0
        kept = np.zeros(self.days)
        while day >= 0 and retreats < len(widths) and kept.sum() < MOST_KEPT and not self.stop():
            retreats *= day > stuck_on - self.life // 2
            later = rooms[day + 1]
            while (found := self._before(shelves, day, later)) is None:
                later = largest(later, day + 1, len(later.sizes) // 2)
            if self._is_dead_end(shelves, day, found):
                stuck_on, retreats = min(stuck_on, day), retreats + 1
                day = min(self.days - 1, day + (1 + retreats) * self.life)
            else:
                rooms[day] = largest(found, day, widths[retreats])
                kept[day], day = sum(each.size for each in rooms[day]), day - 1
        return Passage(shelves, rooms) if day < 0 else stuck_on

    def refutes(self, quantity: int, days: range, orders: int, width: int) -> bool:
        """Whether these days prove that Q has no plan, with so many ``orders`` noted in a room.

        It keeps every room. Where they are more than ``width``, it forgets the later days.
        """
        shelves = self.shelves(quantity)
        rooms = self._any_stock(shelves, days.stop, orders)
        for day in reversed(days):
            if self.stop():
                break
            found = self._before(shelves, day, rooms)
            if found is not None and self._is_dead_end(shelves, day, found):
                return True
            if found is None or len((rooms := found.largest(width + 1)).sizes) > width:
                rooms = self._any_stock(shelves, day, orders)
        return False

    def _mornings(self, orders: Units) -> Units:
        """``[day, retailer, age − 1]``: the stocks after these orders, from empty shelves."""
        stocks = np.zeros((self.days + 1, len(orders), self.life + 1), np.int64)
        demand, by_day = np.diff(self._sold).T.copy(), orders.T.astype(np.int32, order="C")
        for day in range(self.days):
            stocks[day + 1] = stocks[day]
            deliver_and_sell(stocks[day + 1 : day + 2], by_day[day : day + 1], demand[day])
        return stocks

    def _any_stock(self, shelves: RoomRules, day: int, orders: int) -> Rooms:
        most = int(LARGEST_TABLE ** (1 / len(self._levels))) - FIRST_WAIT
        return any_stock(shelves, day, min(orders, most, self.life - 1))

    def _is_dead_end(self, shelves: RoomRules, day: int, rooms: Rooms) -> bool:
        return not len(rooms.sizes if day else fitting(shelves, 0, rooms, self._opening, 1))

    def _before(self, shelves: RoomRules, day: int, later: Rooms) -> Rooms | None:
        """None if they are too many."""
        count, retailers, places = later.waits.shape
        most = min(MOST_ROOMS, count * 3**retailers)
        space = Rooms(
            sizes=np.empty((most, retailers), np.int32),
            waits=np.zeros((most, retailers, places), np.int32),
            outlines=np.empty((most, later.outlines.shape[1]), np.int32),
            starts=np.zeros(most + 1, np.int64),
            limits=np.empty(min(MOST_CELLS, most * places**retailers), np.int32),
        )
        count = rooms_before(shelves, day, later, space)
        self.cells += int(space.starts.max())
        return None if count < 0 else space.first(count)
