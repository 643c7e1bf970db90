"""How much each line moved, in units, weight and pallets, and what it cost in one currency."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from domain.data.problems import InputError
from domain.records import words
from domain.records.choices import RecordChoices
from domain.records.contents import Array, Lines, Masters, ProductRecord
from domain.records.joining import Index, bare_id
from domain.records.remarks import Remarks
from domain.records.totals import ratio, sum_by
from domain.records.words import KILOGRAMS
from domain.wording import listing

MEASURES = ("weight", "units", "pallets")  # in the order in which one is chosen for the study


class Money:
    def __init__(self, lines: Lines, masters: Masters, choices: RecordChoices) -> None:
        stated = [*_by_use((each.currency for each in lines.units), lines.lines_by_units)]
        stated += [unit.currency for unit in masters.units.values()]
        stated += [masters.card.currency] if masters.card else []
        self._rates = {code.upper(): rate for code, rate in choices.exchange.items()}
        own = [code for code in stated if code and code.upper() not in self._rates]
        self.currency = choices.currency or next(iter(own), "")
        if self.currency == "$":
            self.currency = next((code for code in own if code.endswith("D")), "$")

    def rate(self, code: str, where: str) -> float:
        """What one unit of that currency is worth in the study's."""
        pair = sorted((code.upper(), self.currency.upper()))
        if not code or pair[0] == pair[1] or (pair[0] == "$" and pair[1].endswith("D")):
            return 1.0
        if code.upper() not in self._rates:
            raise InputError(
                f"{where} is in {code}, and the study is in {self.currency}. Say how many "
                f'{self.currency} one {code} is worth (`exchange={{"{code}": RATE}}`).'
            )
        return self._rates[code.upper()]


class Amounts(NamedTuple):
    """For each line, without its sign. NaN is not known."""

    weight: Array
    units: Array
    pallets: Array


class Measurer:
    def __init__(
        self, lines: Lines, masters: Masters, choices: RecordChoices, remarks: Remarks
    ) -> None:
        self._lines, self.money = lines, Money(lines, masters, choices)
        self.products, self.product_of, self.listed = _products(lines, masters)
        counts = lines.lines_by_units
        packs = [words.measure(each.quantity) for each in lines.units]
        stated = [words.measure(each.weight) for each in lines.units]
        of_master = [words.measure(each.weight_unit) for each in masters.products]
        self.weight_unit = _weight_unit(
            [*_by_use(stated, counts)], [*_by_use(packs, counts), *of_master], choices.weight_unit
        )
        if "weight" in lines.roles and not (any(stated) or choices.weight_unit):
            taken = f"taken as {self.weight_unit}" if self.weight_unit else "left as they are"
            remarks.say(
                bool(self.weight_unit or masters.card),
                f"{lines.name} does not say in which unit its weights are, so they are {taken}.",
                "You can name the unit (`weight_unit`).",
            )
        self._weight_factor = np.array([self.weight_factor(each) for each in stated])
        self._pack_weight = np.array([self.weight_factor(each or "?") for each in packs])
        # One unit throughout, such as cases, is the unit of which the product master speaks.
        used = [*_by_use(packs, counts)]
        is_single = len(used) == 1 and used[0] not in (*KILOGRAMS, "pallets")
        is_single &= used != ["cases"] or not any(each.per_case for each in masters.products)
        self.counts_cases = is_single and used == ["cases"]
        self._packs = np.array(["units" if is_single or not each else each for each in packs])
        factors = [self.weight_factor(words.measure(each.weight_unit)) for each in self.products]
        self._unit_weight = self._figures("weight") * factors
        self._per_pallet, self._per_case = self._figures("per_pallet"), self._figures("per_case")
        self.forget()

    def forget(self) -> None:
        self._seen = np.zeros((2, len(self.products)))  # weight and units, where a line has both
        self._known: Counter[str] = Counter()

    def weight_factor(self, unit: str) -> float:
        """From that unit to the study's. NaN if it is no unit of weight."""
        if not unit:
            return 1.0
        return KILOGRAMS.get(unit, np.nan) / KILOGRAMS.get(self.weight_unit, 1.0)

    def _figures(self, name: str) -> Array:
        return np.array([getattr(each, name) or np.nan for each in self.products])

    def learn(self, batch: Array) -> None:
        """Call this for all the lines that are used, and then `settle`."""
        found, product = self.amounts(batch), self.product_of[batch["product"]]
        has_both = (found.weight > 0) & (found.units > 0)
        for seen, values in zip(self._seen, found, strict=False):
            seen += sum_by(product[has_both], values[has_both], len(seen))
        self._known.update({name: int((getattr(found, name) > 0).sum()) for name in MEASURES})

    def settle(self, wanted: str) -> str:
        """The study's measure. A product that the master does not weigh is weighed by its lines."""
        self._unit_weight = _first_known(self._unit_weight, ratio(*self._seen))
        known = self._known
        if wanted and not known[wanted]:
            needs = {
                "weight": "a column of weights, or the weight of a unit in the product master",
                "units": "a column of quantities",
                "pallets": "a column of pallets, or the units on a pallet in the product master",
            }
            raise InputError(
                f"The lines cannot be counted in {wanted}: that needs {needs[wanted]}. "
                "Say which column it is, or choose another unit (`column` or `unit`)."
            )
        most = max(known.values(), default=0)
        return wanted or next(name for name in MEASURES if known[name] >= 0.8 * most)

    def amounts(self, batch: Array) -> Amounts:
        product, code = self.product_of[batch["product"]], batch["units"]
        quantity, pallets = _positive(batch["quantity"]), _positive(batch["pallets"])
        in_pallets, in_cases = ((self._packs == each)[code] for each in ("pallets", "cases"))
        pallets = _first_known(pallets, np.where(in_pallets, quantity, np.nan))
        weight = _positive(batch["weight"]) * self._weight_factor[code]
        weight = _first_known(weight, quantity * self._pack_weight[code])
        units = _first_known(
            np.where((self._packs == "units")[code], quantity, np.nan),
            np.where(in_cases, quantity * self._per_case[product], np.nan),
            pallets * self._per_pallet[product],
            weight / self._unit_weight[product],
        )
        return Amounts(
            _first_known(weight, units * self._unit_weight[product]),
            units,
            _first_known(pallets, units / self._per_pallet[product]),
        )

    def freight(self, batch: Array) -> Array:
        rates = np.ones(len(self._lines.units))
        is_paid = np.nan_to_num(batch["freight"]) != 0
        codes, firsts = np.unique(batch["units"][is_paid], return_index=True)
        for code, position in zip(codes, batch["position"][is_paid][firsts], strict=True):
            where = f"The freight in {self._lines.where(int(position))} of {self._lines.name}"
            rates[code] = self.money.rate(self._lines.units[code].currency, where)
        return batch["freight"] * rates[batch["units"]]


def _by_use(texts: Iterable[str], counts: Array) -> Iterable[str]:
    """The texts that some line has, the most usual first."""
    uses: Counter[str] = Counter()
    for text, count in zip(texts, counts.tolist(), strict=True):
        uses[text] += count
    return (text for text, count in uses.most_common() if text and count)


def _weight_unit(stated: list[str], elsewhere: list[str], chosen: str) -> str:
    if stated and not set(stated) & KILOGRAMS.keys():
        raise InputError(
            f"The weights are in {listing(stated, 3)}, which is not a known unit of weight. Leave "
            'that column out, and name the unit (`column={"weight_unit": ""}` or `weight_unit`).'
        )
    found = next((each for each in (*stated, chosen, *elsewhere) if each in KILOGRAMS), "")
    return {"g": "kg", "oz": "lb"}.get(found, found)


def _products(lines: Lines, masters: Masters) -> tuple[list[ProductRecord], Array, int]:
    """The master's products and then the others, each code's position, and how many it lists."""
    products, index = list(masters.products), Index(each.id for each in masters.products)
    others: dict[str, int] = {}
    positions = []
    for text, family in lines.products:
        at = index.find(text)
        if at is None:
            at = others.setdefault(bare_id(text) or f" {family}", len(products))
            if at == len(products):
                products.append(ProductRecord(text))
        if family and not products[at].family:
            products[at] = products[at]._replace(family=family)
        positions.append(at)
    return products, np.array(positions), len(masters.products)


def _positive(values: Array) -> Array:
    return np.where(values != 0, np.abs(values), np.nan)


def _first_known(found: Array, *others: Array) -> Array:
    for other in others:
        found = np.where(np.isnan(found), other, found)
    return found
