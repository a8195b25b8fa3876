"""The graph in several sizes: cut off above Q, and thinned to a *sketch* that is far faster."""

from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.graph import ANY_ORDER, Graph, Ranges, build_graph
from perishable.optimize.search import Search


class Graphs:
    """Each is built when it is first wanted, and is None if the search stops meanwhile."""

    def __init__(self, search: Search, ranges: Ranges, whole: Graph) -> None:
        self.search, self.ranges, self.whole = search, ranges, whole
        self._built: dict[tuple[int, float], Graph | None] = {}  # by largest order and most arcs
        self._cut = 0  # the largest order of those that are cut off
        self.sketch_is_alike = True  # once its bound is far off, it keeps some ballast

    def up_to(self, quantity: int) -> Graph | None:
        """With few retailers most stocks need an order above Q, so their graph is cut off there."""
        largest = self._largest_order(quantity)
        return self.whole if largest == ANY_ORDER else self._get(largest, tuning.MOST_ARCS)

    def for_linear_prices(self, quantity: int) -> Graph | None:
        """A smaller graph whose prices should be nearly as good, if there is one."""
        if self.whole.size < tuning.SKETCHED_FROM:
            return None
        largest = self._largest_order(quantity)
        if self._is_thick(largest):
            return self._sketch(largest, thinnest=self.sketch_is_alike)
        return None if largest == ANY_ORDER else self.up_to(quantity)

    def for_rounds(self, graph: Graph, careful: bool) -> Graph | None:
        """A sketch with this graph's orders. Only ``careful`` beams cope with the thinnest."""
        large = graph.size >= tuning.SKETCHED_FROM and self._is_thick(graph.largest_order)
        if graph.is_free or not large:
            return None
        sketch = self._sketch(graph.largest_order, thinnest=careful and self.sketch_is_alike)
        return sketch if sketch and 2 * sketch.size < graph.size else None

    def _is_thick(self, largest_order: int) -> bool:
        orders = self.whole.surplus_from.clip(max=largest_order) + 1
        return bool(self.whole.size >= tuning.THICK * orders.sum())

    def _sketch(self, largest_order: int, thinnest: bool) -> Graph | None:
        most_arcs = 0 if thinnest else tuning.SKETCHED_SHARE * self.whole.size
        if (graph := self._get(largest_order, most_arcs)) is None:
            return None
        # A thinner graph waives more reviews, and prices should not lean on those.
        return graph.charging()

    def _largest_order(self, quantity: int) -> int:
        if quantity >= self.whole.surplus_from.mean():
            return ANY_ORDER
        if not quantity <= self._cut <= (1 + 2 * tuning.SPARE_ORDERS) * quantity:
            self._cut = int((1 + tuning.SPARE_ORDERS) * quantity)
            self._built = {key: each for key, each in self._built.items() if key[0] == ANY_ORDER}
        return self._cut

    def _get(self, largest_order: int, most_arcs: float) -> Graph | None:
        if (largest_order, most_arcs) not in self._built:
            typical = [[own[len(own) // 3]] for own in self.ranges]  # half a day's demand, if free
            bounding = most_arcs == tuning.MOST_ARCS  # or else a sketch
            self._built[largest_order, most_arcs] = build_graph(
                self.search.scenario,
                self.ranges if bounding else typical,
                largest_order,
                lambda: self.search.must_stop,
                most_arcs,
                marks=bounding,
            )
        return self._built[largest_order, most_arcs]
