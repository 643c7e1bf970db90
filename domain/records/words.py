"""What the codes in a company's records mean: types of line, kinds of site, and units."""

import re
import unicodedata

from domain.records.choices import DELIVERY, IGNORE, RETURN, TRANSFER

PLANT, DEPOT, VENDOR = "plant", "depot", "vendor"
KILOGRAMS = {"g": 0.001, "kg": 1.0, "t": 1000.0, "lb": 0.45359237, "oz": 0.45359237 / 16}
_WORD = re.compile(r"[^\W\d_]+|\d+")


def words_in(text: str) -> list[str]:
    """Without case, accents or signs."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(sign for sign in letters if not unicodedata.combining(sign))
    return _WORD.findall(text.casefold().replace("ł", "l"))


def plain(text: str) -> str:
    return "".join(words_in(text))


def _meanings(words: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, text in words.items() for word in text.split()}


# In order: "return delivery" is a return, and "cancelled transfer" is ignored.
_LINE_TYPES = _meanings(
    {
        IGNORE: "cancelled canceled cancel void voided deleted storniert annule annulee anulado "
        "anulada cancelado cancelada annullato geannuleerd quote quotation scrap adjustment "
        "anulowany anulowana",
        RETURN: "return returns returned ret rtn rma re lr zre zlr credit reversal retoure "
        "retouren retour retours rucklieferung rucksendung gutschrift storno avoir devolucion "
        "devoluciones dev abono reso resi devolucao 602 651 653 creditnota creditfactuur credito "
        "zwrot zwroty",
        TRANSFER: "transfer transfers sto xfer trf tfr trsf nl nlcc ub intercompany ic "
        "replenishment replen interplant interbranch umlagerung uml nachschub transfert trans "
        "traslado traspaso transferencia trasferimento inbound 641 643 647 internal "
        "stocktransportorder overboeking verplaatsing przesuniecie mm",
        DELIVERY: "delivery deliveries out outbound sale sales so shipment ship order invoice "
        "inv customer standard lf zlf or ta del dlv lieferung auslieferung verkauf livraison liv "
        "vente expedition entrega venta envio vendita consegna levering 601 fulfillment "
        "fulfilment despatch dispatch spedizione verkoop venda wz sprzedaz",
    }
)
_SITE_KINDS = _meanings(
    {
        DEPOT: "depot dc rdc cdc ndc edc fc warehouse whse wh hub distribution crossdock "
        "fulfillment fulfilment 3pl lager zentrallager regionallager verteilzentrum "
        "logistikzentrum entrepot plateforme almacen cedis distribucion deposito magazzino "
        "magazijn armazem magazyn cd distributiecentrum",
        PLANT: "plant factory mill production manufacturing mfg werk fabrik produktion usine "
        "planta fabrica stabilimento fabriek fabryka zaklad",
        VENDOR: "vendor supplier lieferant fournisseur proveedor fornitore leverancier "
        "fornecedor dostawca",
    }
)
_SITE_FILLERS = frozenset({"center", "centre", "centro", "de", "regional", "central", "main"})
_MEASURES = _meanings(
    {
        "units": "unit units ea each pc pcs pce piece pieces st stk stck stuck un und ud uds u "
        "unidad unidades unite unites pz pezzi stuks szt unidade",
        "pallets": "pallet pallets pal plt pl pll palette palettes paletten palet palets pales",
        "cases": "case cases cs ca ctn carton cartons box boxes bx kar karton caja cajas cj colis",
        "kg": "kg kgs kgm kilo kilos kilogram kilograms kilogramm",
        "lb": "lb lbs lbr pound pounds",
        "t": "t mt to tne ton tons tonne tonnes tonnen toneladas",
        "g": "g gr grm gram grams gramm",
        "oz": "oz ounce ounces",
    }
)


def _first_meaning(text: str, meanings: dict[str, str]) -> str:
    words = {*words_in(text), plain(text)}
    return next((meaning for word, meaning in meanings.items() if word in words), "")


def line_type(text: str) -> str:
    """One of `LINE_TYPES`, or "" if the text does not say."""
    return _first_meaning(text, _LINE_TYPES) or (TRANSFER if plain(text) in _SITE_KINDS else "")


def site_kind(text: str) -> str:
    return _first_meaning(text, _SITE_KINDS)


def town_in(site_name: str) -> str:
    """Reno for “Reno DC”. It is "" if no word of the name is a kind of site."""
    if not site_kind(site_name):
        return ""
    parts = re.findall(r"[^\W_]+(?:['’][^\W_]+)?|,", site_name)
    return (
        " ".join(
            part
            for part in parts
            if not (site_kind(part) or plain(part) in _SITE_FILLERS or re.search(r"\d", part))
        )
        .replace(" ,", ",")
        .strip(", ")
    )


def measure(text: str) -> str:
    """Our word for a unit. One that we do not know stays as it is."""
    return _MEASURES.get(plain(text), text)
