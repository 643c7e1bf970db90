"""The headers that ERP systems and people give to each role, the most telling first.

They are in English, German, French, Spanish, Italian, Dutch, Portuguese and Polish, with the field
names of SAP, Oracle and Dynamics. Case, accents, spaces and words such as "de" do not count.
"""

from collections.abc import Iterable, Iterator
from functools import cache

from domain.records.roles import CUSTOMERS, PRODUCTS, RATES, SHIPMENTS, SITES
from domain.records.words import words_in

_SMALL_WORDS = frozenset(words_in("de du des d la le l of del di the do da"))
_ID = (
    "id, no, nr, number, num, code, key, ref, nummer, numero, n, codigo, cod, codice, kod, "
    "numer, account, acct"
)
_NAME = "name, name 1, nom, nombre, nome, naam, description, bezeichnung, nazwa, omschrijving"

_ORIGIN = (
    "ship from, shipped from, from site, from location, from warehouse, from plant, from dc, "
    "origin, origin site, origin facility, origin location, origin dc, origin warehouse, orig, "
    "shipping plant, shipping site, shipping location, shipping warehouse, supplying plant, "
    "delivering plant, sending site, source site, source location, ship from location, "
    "ship from warehouse, ship from site, ship from plant, ship from dc, ship from org, "
    "ship from organization, despatching depot, dispatching depot, despatch depot, "
    "dispatch depot, dispatch warehouse, despatch warehouse, sending warehouse, sending depot, "
    "source warehouse, from depot, shipping dc, magazzino partenza, deposito partenza, origem, "
    "cd origem, filial origem, magazyn wydania, magazyn zrodlowy, herkomst, lieferwerk, "
    "abgangswerk, abgangsort, abgangslager, versandwerk, versandlager, site expedition, "
    "site expediteur, site depart, depot depart, origine, centro suministrador, centro origen, "
    "almacen origen, origen, werks, werk, plant, warehouse, whse, wh, dc, distribution center, "
    "distribution centre, depot, facility, site, lager, entrepot, division, usine, almacen, "
    "centro, planta, magazzino, stabilimento, magazijn, magazyn, armazem, deposito, bodega, "
    "cedis, fulfillment center, fulfilment centre, fc, invent location, inventory location, "
    "inventory org, branch plant, zaklad, filial, vestiging, branch, shipping point, "
    "versandstelle, vstel, shipper, absender, expediteur, mittente, afzender, remetente, "
    "nadawca, remitente, from, von, location, source, standort, organization, organisation, org"
)
_CUSTOMER = (
    "ship to, shipped to, ship to party, ship to customer, ship to location, deliver to, "
    "consignee, kunwe, warenempfanger, warenempf, empfanger, client livre, receptionnaire, "
    "destinataire, destinatario mercancias, destinatario mercancia, destinatario, odbiorca, "
    "odbiorcy, ontvanger, afleveradres, customer, cust, kunnr, kunde, kunden, kd, client, "
    "cliente, klant, debitor, account, sold to, sold to party, auftraggeber, kunag, "
    "sell to customer, sell to, sold to customer, debiteur, debiteuren, klient, klienta, "
    "kontrahent, kontrahenta, destination, dest, destino, destination location, dest location, "
    "destinazione, bestemming, receiver, recipient, store, to, nach, market, bill to customer"
)
_TO_SITE = (
    "receiving plant, receiving site, receiving warehouse, receiving dc, to site, to warehouse, "
    "to plant, to dc, destination site, destination plant, destination warehouse, umwrk, "
    "empfangswerk, empfangendes werk, empf werk, site destinataire, site recepteur, "
    "division prenante, centro receptor, centro destino, almacen destino, transfer to, "
    "magazzino destinazione, magazyn docelowy"
)
_PRODUCT = (
    "sku, matnr, material, item, article, artikel, product, produkt, produit, producto, "
    "prodotto, articulo, articolo, produto, artigo, indeks, towar, towaru, produktu, "
    "inventory item, ordered item, art, part, reference, referencia"
)
_FAMILY = (
    "family, product family, item family, product group, material group, item group, "
    "article group, product category, item category, category, product line, product class, "
    "item class, matkl, warengruppe, produktgruppe, produktfamilie, artikelgruppe, "
    "materialgruppe, familie, kategorie, famille, famille produit, famille produits, "
    "famille article, groupe marchandises, gamme, categorie, familia, familia producto, "
    "grupo articulos, categoria, famiglia, productgroep, artikelgroep, gruppo merceologico, "
    "grupo produto, grupa towarowa, grupa produktow, kategoria, rodzina, product type, "
    "commodity, sparte, class, group"
)
_ADDRESS = {
    "town": "town, city, ort 01, ort, stadt, ville, commune, localite, ciudad, poblacion, "
    "localidad, municipio, citta, localita, plaats, comune, woonplaats, stad, cidade, "
    "localidade, miasto, miejscowosc, place",
    "postcode": "postcode, postal code, zip, zip code, zip 5, postal, pstlz, plz, postleitzahl, "
    "code postal, codigo postal, cod postal, cp, cap, cep, kod pocztowy, zip postal code",
    "region": "state, st, province, prov, state province, state code, regio, region, bundesland, "
    "departement, provincia, estado, provincie, regione, uf, wojewodztwo, county",
    "country": "country, country code, ctry, cntry, land 1, land, landerschlussel, pays, "
    "code pays, pais, paese, nazione, kraj, country region, country region code, landcode",
    "latitude": "latitude, lat, breitengrad, latitud",
    "longitude": "longitude, lon, lng, long, langengrad, longitud",
}
_WEIGHT = (
    "gross weight, gross wt, shipped weight, ship weight, ship wt, shipping weight, line weight, "
    "weight, wt, wgt, actual weight, brgew, bruttogewicht, gesamtgewicht, gewicht, poids brut, "
    "poids, peso bruto, peso lordo, peso, brutogewicht, waga brutto, masa brutto, waga, masa, "
    "net weight, net wt, ntgew, nettogewicht, poids net, peso neto, peso netto, billed weight, "
    "peso liquido, waga netto, masa netto"
)
_WEIGHT_UNIT = (
    "weight unit, weight uom, wt uom, unit weight measure, uom weight, wun, gewei, "
    "gewichtseinheit, gew einh, ge, unite poids, unidad peso, weight uom code, "
    "weight unit measure, weight units"
)
_SHIPMENTS = {
    "date": "ship date, shipped date, date shipped, shipment date, shipping date, ship dt, "
    "shipped on, actual ship date, goods issue date, actual gi date, gi date, dispatch date, "
    "despatch date, wadat ist, wadat, warenausgangsdatum, warenausgang, wa datum, ist wa datum, "
    "versanddatum, date expedition, date envoi, date sortie, fecha envio, fecha expedicion, "
    "fecha salida, data spedizione, verzenddatum, actual shipment date, shipped at, data ddt, "
    "data expedicao, data envio, data saida, data wysylki, data wydania, date, datum, fecha, "
    "data, delivery date, lfdat, lieferdatum, date livraison, fecha entrega, leverdatum, "
    "data consegna, data entrega, data dostawy, pickup date, posting date, budat, buchungsdatum, "
    "document date, doc date, belegdatum, transaction date, invoice date, billing date, "
    "rechnungsdatum, date facture, fecha factura, trx date, data documento, data emissao, "
    "data dokumentu, factuurdatum, order date, auftragsdatum, date commande, fecha pedido, "
    "shipped, day, month, monat, mois, mes, period",
    "type": "type, line type, document type, doc type, delivery type, movement type, mvt type, "
    "transaction type, trans type, txn type, order type, shipment type, flow type, lfart, bwart, "
    "auart, lieferart, belegart, bewegungsart, auftragsart, art, typ, vorgang, type livraison, "
    "type document, type mouvement, type flux, clase entrega, clase documento, tipo documento, "
    "tipo movimiento, tipo entrega, causale, typ dokumentu, rodzaj dokumentu, soort, tipo, "
    "movement, flow, destination type, ship to type",
    "status": "status, line status, order status, shipment status, delivery status, statut",
    "quantity": "shipped quantity, quantity shipped, shipped qty, qty shipped, ship qty, "
    "delivered quantity, quantity delivered, delivery quantity, delivered qty, delivery qty, "
    "units shipped, cases shipped, lfimg, liefermenge, quantite livree, qte livree, "
    "quantite expediee, cantidad entregada, cantidad entrega, cantidad enviada, quantity, qty, "
    "menge, quantite, qte, cantidad, cant, quantita, aantal, quantidade, qtd, qtde, qta, ilosc, "
    "hoeveelheid, units, unidades, unites, pieces, pcs, eaches, stuck, stuckzahl, anzahl, cases, "
    "cartons, cajas, colis, invoiced quantity, order quantity, order qty, ordered qty, "
    "qty ordered, ordered quantity, quantity ordered",
    "quantity_unit": "quantity unit, qty unit, qty uom, uom, unit measure, sales unit, "
    "base unit, vrkme, meins, mengeneinheit, me, vme, einheit, unite mesure, unite, uq, "
    "unidad medida, unidad, um, unit measure code, uom code, unita misura, eenheid, unidade, jm, "
    "unit",
    "weight": f"{_WEIGHT}, kg, kgs, kilos, lb, lbs, pounds, tonnes, tons",
    "weight_unit": _WEIGHT_UNIT,
    "pallets": "pallets, pallet count, pallet qty, pallets shipped, no pallets, number pallets, "
    "plts, paletten, anzahl paletten, palettes, nb palettes, nombre palettes, palets, pales, "
    "bancali, paletes, palety, liczba palet, aantal pallets",
    "freight": "freight paid, freight cost, freight costs, freight charge, freight charges, "
    "freight amount, freight amt, freight spend, freight, frt, frt cost, frt amt, "
    "transport cost, transport costs, transportation cost, shipping cost, shipping charge, "
    "shipping charges, carrier cost, carrier charge, delivery cost, carriage, frachtkosten, "
    "fracht, frachtbetrag, transportkosten, versandkosten, cout transport, couts transport, "
    "frais transport, frais port, montant transport, fret, cout fret, coste transporte, "
    "costo transporte, gastos transporte, importe transporte, gastos envio, coste envio, portes, "
    "flete, costo flete, coste flete, costo trasporto, vrachtkosten, costi trasporto, "
    "spese trasporto, nolo, vracht, verzendkosten, valor frete, custo frete, custo transporte, "
    "frete, koszt transportu, koszty transportu, carriage cost, carriage charge, haulage, "
    "haulage cost, shipment cost, shipping amount, transport, transporte, trasporto, linehaul, "
    "linehaul cost, linehaul charge, linehaul amount",
    "currency": "freight currency, currency, currency code, curr, ccy, cur, waerk, waers, "
    "wahrung, waehrung, wahrg, devise, moneda, divisa, valuta, moeda, waluta",
    "distance": "distance, miles, mileage, km, entfernung, distanz, distancia, distanza, "
    "afstand, odleglosc",
}
_SHIPMENT = (
    "shipment, bol, bill lading, pro, consignment, tknum, sendung, sendungs, delivery, "
    "delivery note, vbeln, lieferung, lieferschein, liefer, bon livraison, livraison, bl, "
    "expedition, entrega, albaran, envio, ddt, despatch note, dispatch note, packing slip, "
    "pakbon, zending, nota fiscal, nf, load, document, doc, beleg, documento, dokumentu, order, "
    "sales order, auftrag, auftrags, commande, pedido, invoice"
)
_PRODUCTS = {
    "weight": "unit weight, unit wt, weight per unit, weight each, each weight, piece weight, "
    f"stuckgewicht, poids unitaire, peso unitario, item weight, waga jednostkowa, {_WEIGHT}, "
    "case weight, kg per unit, lb per unit, lbs per unit, kg, lb, lbs",
    "weight_unit": _WEIGHT_UNIT,
    "per_pallet": "units per pallet, units pallet, qty per pallet, quantity per pallet, "
    "pallet qty, pallet quantity, pcs per pallet, pieces per pallet, eaches per pallet, "
    "per pallet, stuck pro palette, stuck je palette, stuck palette, stk pro palette, "
    "stk palette, stk pal, menge pro palette, menge je palette, palettenmenge, palettenfaktor, "
    "unites par palette, unites palette, qte par palette, pieces par palette, "
    "unidades por palet, unidades por pale, unidades palet, uds palet, uds por palet, "
    "pezzi per pallet, pezzi per bancale, stuks per pallet, aantal per pallet, "
    "unidades por palete, sztuk na palecie, ilosc na palecie, cases per pallet, cases pallet",
    "per_case": "units per case, units case, case pack, case qty, pack size, units per carton, "
    "stuck pro karton, stuck je karton, unites par colis, unidades por caja",
    "cost": "standard cost, std cost, unit cost, cost per unit, production cost, cogs, cost, "
    "stprs, standardpreis, standardkosten, herstellkosten, stuckkosten, kosten, cout standard, "
    "cout unitaire, prix revient, cout, coste estandar, costo estandar, coste unitario, coste, "
    "costo",
    "price": "price, unit price, list price, sales price, selling price, net price, verkaufspreis, "
    "preis, prix vente, prix unitaire, prix, precio venta, precio, pvp, prezzo, prijs, value, "
    "unit value",
    "made_at": "made at, made in plant, producing plant, source plant, production plant, plant, "
    "factory, source, herstellwerk, produktionswerk, werk, usine, planta, fabrica",
}
_SITES = {
    "kind": "type, kind, site type, facility type, location type, plant type, role, function, "
    "typ, art, werksart, standorttyp, type site, tipo, tipo centro, soort, rodzaj",
    "capacity": "throughput capacity, max throughput, capacity, throughput, kapazitat, "
    "kapazitaet, durchsatz, capacite, capacidad, capacita, capaciteit, capacidade, "
    "przepustowosc",
    "fixed_cost": "fixed cost, fixed costs, fixed operating cost, running cost, operating cost, "
    "fixed, overhead, rent, fixkosten, fixe kosten, cout fixe, couts fixes, frais fixes, "
    "coste fijo, costes fijos, costo fijo, costos fijos, costi fissi, vaste kosten, costo fisso, "
    "custo fixo, custos fixos, koszty stale, koszt staly",
    "handling": "handling, handling cost, handling costs, handling rate, variable cost, "
    "handlingkosten, umschlag, umschlagkosten, umschlagskosten, variable kosten, manutention, "
    "cout manutention, cout variable, manipulacion, coste manipulacion, coste variable",
    "closing_cost": "closing cost, closure cost, exit cost, schliessungskosten, cout fermeture, "
    "coste cierre",
}
_RATES = {
    "distance": "up to distance, max distance, distance up to, distance to, to distance, up to km, "
    "to km, km to, max km, km max, bis km, km bis, jusqu a km, hasta km, km hasta, up to miles, "
    "to miles, miles to, max miles, miles max, up to mi, entfernung bis, distance max, distance, "
    "distance band, km, miles, mileage, entfernung, distancia",
    "weight": "up to weight, max weight, weight up to, weight to, to weight, weight max, up to kg, "
    "to kg, kg to, max kg, bis kg, kg bis, jusqu a kg, hasta kg, up to lb, up to lbs, to lb, "
    "to lbs, max lb, max lbs, gewicht bis, poids max, peso max, peso hasta, weight, weight break, "
    "weight band, gewicht, poids, peso, kg, lb, lbs",
    "rate": "rate, freight rate, weight cost, price, cost, tariff, charge, preis, frachtsatz, "
    "satz, tarif, prix, tarifa, precio",
    "min_charge": "minimum charge, min charge, minimum, min, mc, mindestpreis, mindestfracht, "
    "mindestbetrag, minimum perception, prix minimum, minimo, importe minimo, cargo minimo",
}
# In a carrier's or a transport system's export, these say what a whole shipment cost.
_WHOLE_CHARGE = (
    "total freight, total freight cost, total freight charge, total cost, total charge, "
    "total charges, total paid, amount paid, paid amount, net charge, total amount, total"
)
_CHARGE_WORDS = ("carrier", "scac", "linehaul", "fuel", "fsc", "surcharge", "accessorial")


def is_whole_charge(header: str) -> bool:
    return form_of(words_in(header.partition("(")[0])) in _forms(_WHOLE_CHARGE)


def is_of_a_carrier(header: str) -> bool:
    return any(word.startswith(_CHARGE_WORDS) for word in words_in(header))


def is_surcharge(header: str) -> bool:
    return is_of_a_carrier(header) and not {*_CHARGE_WORDS[:3]} & {*words_in(header)}


def form_of(words: Iterable[str]) -> str:
    return "".join(word for word in words if word not in _SMALL_WORDS)


def _forms(text: str) -> list[str]:
    return [form_of(words_in(phrase)) for phrase in text.split(",")]


def _joined(stems: str, parts: str) -> Iterator[str]:
    """Each stem before and after each part."""
    for stem in _forms(stems):
        for part in _forms(parts):
            yield from (stem + part, part + stem)


def _ids(stems: str) -> Iterator[str]:
    """“Customer no” is more surely an id than “Customer”."""
    for stem in stems.split(","):
        yield from (*_joined(stem, _ID), *_forms(stem))


def _names(stems: str) -> list[str]:
    """“Customer” is the name, if another column is the id."""
    return [*_joined(stems, _NAME), *_forms(stems)]


def _addresses(stems: str) -> dict[str, list[str]]:
    return {role: [*_joined(stems, words), *_forms(words)] for role, words in _ADDRESS.items()}


def _by_role(kind: str) -> dict[str, Iterable[str]]:
    own = {SHIPMENTS: _SHIPMENTS, PRODUCTS: _PRODUCTS, SITES: _SITES, RATES: _RATES}.get(kind, {})
    roles: dict[str, Iterable[str]] = {role: _forms(words) for role, words in own.items()}
    if kind in (SHIPMENTS, PRODUCTS):
        roles |= {"product": [*_ids(_PRODUCT)], "family": _ids(_FAMILY)}
    if kind == PRODUCTS:
        roles["product"] = [*roles["product"], *_forms(_ID)]
    if kind == SHIPMENTS:
        roles |= {"shipment": _ids(_SHIPMENT), "origin": _ids(_ORIGIN), "to_site": _ids(_TO_SITE)}
        roles |= {"customer": _ids(_CUSTOMER), "origin_name": _names(_ORIGIN)}
        roles["customer_name"] = [*_names(_CUSTOMER), *_forms("name, name 1")]
        roles |= _addresses(
            f"{_CUSTOMER}, delivery, ship, shipping, liefer, ziel, livraison, entrega"
        )
        roles["town"] = [*roles["town"], *_forms("destination, dest, destino")]
        senders = f"{_ORIGIN}, abgangs, versand, depart"
        roles |= {f"origin_{role}": _joined(senders, words) for role, words in _ADDRESS.items()}
    if kind in (SITES, CUSTOMERS):
        role, stems = ("site", f"site, {_ORIGIN}") if kind == SITES else ("customer", _CUSTOMER)
        roles[role] = [*_ids(stems), *_forms(_ID)]
        firms = "company, raison sociale, razon social, razao social, ragione sociale"
        roles["name"] = [*_forms(f"{_NAME}, {firms}"), *_names(stems)]
        roles |= _addresses(stems)
        roles["town"] = [*roles["town"], *_forms("location, standort")]
    return roles


@cache
def ranks(kind: str) -> dict[str, dict[str, int]]:
    """For each role of that kind of file: the rank of each form of its header. 0 is the best."""
    found: dict[str, dict[str, int]] = {}
    for role, forms in _by_role(kind).items():
        own = found[role] = {}
        for form in (*forms, form_of(words_in(role))):
            own.setdefault(form, len(own))
    return found
